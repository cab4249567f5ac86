import type { IncomingMessage } from 'node:http'
import type { Socket } from 'node:net'
import type { Logger } from 'pino'
import { WebSocket, WebSocketServer } from 'ws'
import { encodeEpoch, RESTORED } from '../../../protocol/epoch.ts'
import { KiB, type Limits, overLimit } from '../../../protocol/limits.ts'
import { closeCodeOf, Refusal } from '../../../protocol/refusal.ts'
import type { Credentials } from '../../auth/credentials.ts'
import type { Rates } from '../../auth/rates.ts'
import type { Site } from '../../auth/site.ts'
import type { Store } from '../../storage/store.ts'
import { noSuchWave } from '../gate/roster.ts'
import { ShuttingDown, signedOut } from '../room/closing.ts'
import type { Rooms } from '../room/rooms.ts'
import { Connection, closeFor } from './connection.ts'
import { Peer } from './peer.ts'

/** How long a client has to answer a close frame before its socket is destroyed. */
const CLOSE_TIMEOUT_MS = 5000

/** Serves a socket that belongs to a person and to no wave. The endpoint closes it when their session ends. */
export type PersonalSocketHandler = (participantId: string, connection: Connection) => void

export interface EndpointParts {
  store: Store
  rooms: Rooms
  site: Site
  credentials: Credentials
  rates: Rates
  limits: Limits
  logger: Logger
  /** Keyed by the name that takes the place of a wave's id in the URL. */
  personalSockets: ReadonlyMap<string, PersonalSocketHandler>
}

class Restored extends Error {}

/**
 * ws closes a socket on a protocol error with codes after which a stock client would resend for ever. This class
 * replaces them with refusal codes.
 */
function refusingSocket(limits: Limits): typeof WebSocket {
  const damaged = new Refusal('malformed', 'The frame is damaged.')
  const refusals = new Map([
    [1002, damaged],
    [1007, damaged],
    [1009, overLimit(limits, 'document')],
  ])
  return class extends WebSocket {
    override close(code?: number, reason?: string | Buffer): void {
      const refusal = code && reason === undefined ? refusals.get(code) : undefined
      super.close(refusal ? closeCodeOf(refusal.kind) : code, refusal?.message ?? reason)
    }
  } as typeof WebSocket
}

/** Upgrades requests for `/sync/WAVE` and creates their peers. The wave is loaded first, so no frame needs queueing. */
export class SyncEndpoint {
  private readonly admitted: WebSocketServer
  /**
   * A browser cannot see why an upgrade failed, so a refused request is upgraded too, and then closed with the reason.
   */
  private readonly refused: WebSocketServer
  /** The open personal sockets, each with the id of its session. */
  private readonly personal = new Map<Connection, string>()

  constructor(private readonly parts: EndpointParts) {
    const { limits, rooms } = parts
    rooms.events.on('sessionsEnded', ({ sessionIds }) => {
      for (const [connection, sessionId] of this.personal)
        if (sessionIds.includes(sessionId)) connection.close(signedOut())
    })
    const options = { noServer: true, closeTimeout: CLOSE_TIMEOUT_MS, WebSocket: refusingSocket(limits) }
    this.admitted = new WebSocketServer({
      ...options,
      maxPayload: Math.max(limits.document, limits.delta) + 64 * KiB,
    })
    this.refused = new WebSocketServer({ ...options, maxPayload: 64 * KiB })
  }

  async upgrade(request: IncomingMessage, tcp: Socket, head: Buffer): Promise<void> {
    let socket: WebSocket | undefined
    // ws completes or aborts an upgrade before it returns. Errors on a socket end in its closing.
    const accept = (server: WebSocketServer): WebSocket | undefined => {
      server.handleUpgrade(request, tcp, head, (opened) => {
        socket = opened.on('error', () => {})
      })
      return socket
    }
    tcp.on('error', () => tcp.destroy())

    try {
      await this.serve(request, tcp, () => accept(this.admitted))
    } catch (error) {
      if (error instanceof Restored) return accept(this.refused)?.close(RESTORED, error.message)
      if (!(error instanceof Refusal || error instanceof ShuttingDown)) {
        this.parts.logger.error({ err: error }, 'A socket could not be served.')
      }
      socket ??= accept(this.refused)
      if (socket) closeFor(socket, error)
    }
  }

  /** The sessions that have a socket open at this node. */
  async sessionIds(): Promise<string[]> {
    const members = (await this.parts.rooms.loaded()).flatMap((room) => [...room.members])
    return [...new Set([...members.map(({ sessionId }) => sessionId), ...this.personal.values()])]
  }

  /** For when the server stops. Rooms close their own sockets, once they have committed what came in. */
  closePersonalSockets(): void {
    for (const connection of this.personal.keys()) connection.close(new ShuttingDown())
  }

  /** Destroys the sockets that have not finished closing. */
  terminate(): void {
    for (const socket of [...this.admitted.clients, ...this.refused.clients]) socket.terminate()
  }

  private async serve(
    request: IncomingMessage,
    tcp: Socket,
    accept: () => WebSocket | undefined,
  ): Promise<void> {
    const { store, rooms, site, credentials, rates, personalSockets } = this.parts
    const [path = '', query] = site.localUrl(request.url ?? '').split('?')
    const parameters = new URLSearchParams(query)
    const waveId = /^\/sync\/(\w+)$/.exec(path)?.[1]
    if (!waveId) throw new Refusal('missing', 'Sockets connect to /sync/WAVE.')

    await rates.spend('sockets', site.addressOf(request))
    // The epoch is checked first, since the session or the wave may be missing from the restored backup.
    const claimed = parameters.get('epoch')
    const epoch = claimed === null ? undefined : await store.log.epoch()
    if (claimed && claimed !== epoch) throw new Restored('The server has been restored from a backup.')
    const token = credentials.tokenOf(request, parameters.get('token'))
    const session = await credentials.sessionFor(token)
    const participantId = session.person.id
    // Another tab may have changed the cookie, and one person's edits must not be uploaded in another's name.
    if ((parameters.get('participant') ?? participantId) !== participantId) throw signedOut()
    const servePersonal = personalSockets.get(waveId)
    if (servePersonal) {
      return rates.whileConnected(participantId, async () => {
        const socket = accept()
        if (!socket) return
        const connection = new Connection(socket, tcp)
        this.personal.set(connection, session.id)
        servePersonal(participantId, connection)
        await new Promise((resolve) => socket.once('close', resolve))
        this.personal.delete(connection)
      })
    }
    if (!(await store.waves.roleOf(waveId, participantId))) throw noSuchWave()

    await rates.whileConnected(participantId, () =>
      rooms.use(waveId, async (room) => {
        // Someone who joined a moment ago may be in the database before they are in the room's roster.
        if (!room.roster.participants.has(participantId)) await room.refresh()
        const socket = accept()
        if (!socket) return
        const closed = new Promise((resolve) => socket.once('close', resolve))
        const options = { participantId, sessionId: session.id, wantsNotices: parameters.has('notices') }
        const peer = new Peer(new Connection(socket, tcp), room, options)
        if (epoch) peer.send(encodeEpoch(epoch))
        peer.start()
        // A sign-out that came while the wave was loading found no socket to close.
        await credentials
          .sessionFor(token)
          .catch((error) => peer.close(error instanceof Refusal ? signedOut() : error))
        await closed
      }),
    )
  }
}
