import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Router } from 'express'
import type { FormatDetails } from '../../../protocol/formats/index.ts'
import type { OutboundRequest, OutboundResponse } from '../../../protocol/formats/xml.ts'
import { escapeHtml } from '../../../protocol/markup-urls.ts'
import { ACCEPTED_ORIGINS_URL, CLOSED_PARAMETER } from '../../../protocol/network-check.ts'
import type { Instance } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Credentials } from '../../auth/credentials.ts'
import { OPEN_TO_FRAMES } from '../../http/open-to-frames.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { confiningHeaders } from './confinement.ts'
import { CACHE } from './formats/files.ts'
import type { FileRequest, FileServer, FileServerParts, GadgetFormat } from './formats/format.ts'
import { FORMATS, formatOf } from './formats/index.ts'
import { blockedPackage } from './library.ts'

export interface FrameParts extends Omit<FileServerParts, 'publishScript'> {
  rooms: Rooms
  credentials: Credentials
}

function acceptedOrigins({ isNetworkOpen, network }: Instance): string[] {
  return isNetworkOpen ? network : []
}

/** Serves what runs inside frames: the SDK, and the files of packages, each confined by its own headers. */
export class Frames {
  readonly router = Router()
  private readonly servers: ReadonlyMap<GadgetFormat, FileServer>
  private readonly networkCheck: string

  constructor(private readonly parts: FrameParts) {
    this.networkCheck = this.readScript('network-check')
    const publishScript: FileServerParts['publishScript'] = (name) => this.publishScript(name)
    this.servers = new Map(
      FORMATS.map((format) => [format, format.createFileServer({ ...parts, publishScript })]),
    )
    this.router
      .route('/gadgets/:package/{*path}')
      .options((_request, response) => void response.set(OPEN_TO_FRAMES).sendStatus(204))
      .get((request, response) => {
        const path = (request.params.path ?? []).join('/').normalize('NFC')
        return this.serveFile({ request, response, packageId: request.params.package, path })
      })
  }

  /** Makes an HTTP request on an instance's behalf. */
  async makeRequest(waveId: string, instanceId: string, request: OutboundRequest): Promise<OutboundResponse> {
    const { store, rooms } = this.parts
    const instance = await rooms.use(waveId, ({ roster }) => roster.instance(instanceId))
    if (await store.packages.isBlocked(instance.gadget)) throw blockedPackage()
    if (request.url === ACCEPTED_ORIGINS_URL)
      return { status: 200, headers: {}, text: JSON.stringify(acceptedOrigins(instance)) }
    const server = this.serverFor(instance)
    if (!server.makeRequest) throw new Refusal('forbidden', 'Only gadgets in XML can make requests.')
    return server.makeRequest(instance.gadget, request)
  }

  private serverFor(gadget: FormatDetails | undefined): FileServer {
    return this.servers.get(formatOf(gadget)) as FileServer
  }

  private readScript(name: string): string {
    return readFileSync(join(this.parts.assets, 'sdk', `${name}.js`), 'utf8')
  }

  private publishScript(name: string): { url: string; source: string } {
    const source = this.readScript(name)
    const path = `sdk/${name}-${createHash('sha256').update(source).digest('hex').slice(0, 12)}.js`
    this.router.get(`/${path}`, (_request, response) => {
      response
        .set({ ...OPEN_TO_FRAMES, 'Cache-Control': CACHE.forGood })
        .type('js')
        .send(source)
    })
    return { url: this.parts.site.basePath + path, source }
  }

  private async serveFile(file: FileRequest): Promise<void> {
    const { store, site } = this.parts
    const { request, response, packageId } = file
    if (!/^[\da-f]+$/.test(packageId)) throw new Refusal('missing', 'There is no such gadget.')
    if (await store.packages.isBlocked(packageId)) throw blockedPackage()
    const network = await this.originsToOpen(file)
    response.set({ ...OPEN_TO_FRAMES, ...confiningHeaders(site, request, packageId, network) })
    // The host page frames this one, and a page in a frame may frame another of its package.
    response.removeHeader('X-Frame-Options')
    if (network.length > 0) return this.serveNetworkCheck(file, network)
    await this.serverFor(await store.packages.manifestOf(packageId)).serveFile(file)
  }

  /**
   * No byte of a package is ever sent under a policy that opens the network. Otherwise a gadget whose network is closed
   * could navigate there, and take its state along in the URL. `sdk/network-check.ts` is sent instead.
   */
  private serveNetworkCheck({ response }: FileRequest, network: string[]): void {
    const origins = escapeHtml(JSON.stringify(network))
    response
      .set('Cache-Control', 'no-store')
      .send(`<!doctype html><script data-origins="${origins}">${this.networkCheck}</script>`)
  }

  /**
   * The accepted origins of the instance that a request names, if it is a participant's request for that instance's
   * entry page. This does not show that the host made it: browsers send the cookie with some of a frame's own navigations.
   */
  private async originsToOpen({ request, packageId, path }: FileRequest): Promise<string[]> {
    const { store, rooms, credentials } = this.parts
    const { query } = request
    const { waveId, instance } = query
    if (typeof waveId !== 'string' || typeof instance !== 'string' || CLOSED_PARAMETER in query) return []
    const session = await credentials.sessionOf(request).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error
    })
    if (!session || !(await store.waves.roleOf(waveId, session.person.id))) return []
    const found = await rooms.use(waveId, ({ roster }) => roster.instances.get(instance))
    if (found?.gadget !== packageId) return []
    return (await store.packages.manifestOf(packageId))?.entry === path ? acceptedOrigins(found) : []
  }
}
