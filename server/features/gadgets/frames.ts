import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { Request } from 'express'
import { Router } from 'express'
import type { FormatDetails } from '../../../protocol/formats/index.ts'
import type { OutboundRequest, OutboundResponse } from '../../../protocol/formats/xml.ts'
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

/** Serves what runs inside frames: the SDK, and the files of packages, each confined by its own headers. */
export class Frames {
  readonly router = Router()
  private readonly servers: ReadonlyMap<GadgetFormat, FileServer>

  constructor(private readonly parts: FrameParts) {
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
    const server = this.serverFor(instance)
    if (!server.makeRequest) throw new Refusal('forbidden', 'Only gadgets in XML can make requests.')
    return server.makeRequest(instance.gadget, request)
  }

  private serverFor(gadget: FormatDetails | undefined): FileServer {
    return this.servers.get(formatOf(gadget)) as FileServer
  }

  private publishScript(name: string): { url: string; source: string } {
    const { assets, site } = this.parts
    const source = readFileSync(join(assets, 'sdk', `${name}.js`), 'utf8')
    const path = `sdk/${name}-${createHash('sha256').update(source).digest('hex').slice(0, 12)}.js`
    this.router.get(`/${path}`, (_request, response) => {
      response
        .set({ ...OPEN_TO_FRAMES, 'Cache-Control': CACHE.forGood })
        .type('js')
        .send(source)
    })
    return { url: site.basePath + path, source }
  }

  private async serveFile(file: FileRequest): Promise<void> {
    const { store, site } = this.parts
    const { request, response, packageId } = file
    if (!/^[\da-f]+$/.test(packageId)) throw new Refusal('missing', 'There is no such gadget.')
    if (await store.packages.isBlocked(packageId)) throw blockedPackage()
    const network = await this.acceptedOrigins(request, packageId)
    response.set({ ...OPEN_TO_FRAMES, ...confiningHeaders(site, request, packageId, network) })
    // The host page frames this one, and a page in a frame may frame another of its package.
    response.removeHeader('X-Frame-Options')
    await this.serverFor(await store.packages.manifestOf(packageId)).serveFile(file)
  }

  /**
   * The origins that an editor has accepted for the instance that a request names. It needs the session cookie, which
   * only a navigation by the host page carries. So a gadget whose network is closed cannot navigate to a page whose
   * network is open and take its state along in the URL.
   */
  private async acceptedOrigins(request: Request, packageId: string): Promise<string[]> {
    const { store, rooms, credentials } = this.parts
    const { waveId, instance } = request.query
    if (typeof waveId !== 'string' || typeof instance !== 'string') return []
    const session = await credentials.sessionOf(request).catch((error: unknown) => {
      if (!(error instanceof Refusal)) throw error
    })
    if (!session || !(await store.waves.roleOf(waveId, session.person.id))) return []
    const found = await rooms.use(waveId, ({ roster }) => roster.instances.get(instance))
    return found?.gadget === packageId && found.isNetworkOpen ? found.network : []
  }
}
