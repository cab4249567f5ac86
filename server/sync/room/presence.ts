import { setTimeout } from 'node:timers/promises'
import { decodeUtf8 } from 'lib0/string'
import { formatAmount, KiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { decodeOrRefuse, readBytes, readNumber } from '../../../protocol/wire.ts'
import { batchingDelay, DELAYS, presenceGroupSize } from '../commit/scheduling.ts'
import type { SharedPresence } from './bus.ts'
import { PresenceBatch, type PresenceEntry, type PresenceSocket } from './presence-batch.ts'

const MAX_STATE_BYTES = 16 * KiB
const MAX_STATE_DEPTH = 32

/**
 * A stock client drops a state that has not been renewed for 30 s, so every client resends its own. Relaying those one
 * by one would be most of an idle server's work. Instead the server resends all states together, often enough that no
 * heartbeat is needed.
 */
const MS_BETWEEN_REPEATS = 16_000
const FORGOTTEN_AFTER_MS = 30_000

/**
 * States are relayed with the current time as their clock, because clients do not raise their own clock when they
 * reconnect, and would stay invisible. Clients' clocks start at zero, so one this high marks an echo: stock clients
 * send back every state that they receive.
 */
const FIRST_SERVER_CLOCK = 2 ** 40

type State = Record<string, unknown>

export interface Announcement {
  client: number
  /** `null` when the client withdraws. */
  state: State | null
}

/**
 * Reads the client's own state from an awareness update. Returns `undefined` if it holds only echoes and others'
 * states.
 */
export function readAnnouncement(
  payload: Uint8Array,
  isOwn: (client: number) => boolean,
): Announcement | undefined {
  return decodeOrRefuse('presence update', payload, (decoder) => {
    for (let count = readNumber(decoder); count > 0; count--) {
      const client = readNumber(decoder)
      const clock = readNumber(decoder)
      const json = readBytes(decoder)
      if (clock >= FIRST_SERVER_CLOCK || !isOwn(client)) continue
      if (json.length > MAX_STATE_BYTES) {
        throw new Refusal('tooLarge', `That is over the presence limit of ${formatAmount(MAX_STATE_BYTES)}.`)
      }
      const state: unknown = JSON.parse(decodeUtf8(json))
      if (typeof state !== 'object' || Array.isArray(state)) throw new TypeError('A state must be an object.')
      if (!nestsWithin(state, MAX_STATE_DEPTH)) {
        throw new Refusal('tooLarge', `That is over the presence limit of ${MAX_STATE_DEPTH} levels.`)
      }
      return { client, state: state as State | null }
    }
    return undefined
  })
}

/** Depth is limited because serialising a state here, and comparing it in clients, are recursive. */
function nestsWithin(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true
  return depth > 0 && Object.values(value).every((inner) => nestsWithin(inner, depth - 1))
}

/** Relays the Yjs awareness states of a room's sockets in batches, each stamped with its sender's real id and name. */
export class Presence {
  private readonly entries = new Map<number, PresenceEntry & { heardAt: number }>()
  private readonly changed = new Map<number, PresenceEntry>()
  private clock = FIRST_SERVER_CLOCK
  private isRelaying = false
  private repeat: NodeJS.Timeout | undefined

  /** `share` forwards the states of this node's sockets to the other nodes. */
  constructor(
    private readonly listeners: ReadonlySet<PresenceSocket>,
    private readonly share: (items: SharedPresence[]) => void,
  ) {}

  get local(): SharedPresence[] {
    return sharedPresenceOf([...this.entries.values()].filter(({ source }) => !source.isRemote))
  }

  /** Whatever the state says, its `user.id` and `user.name` are those of the socket's session. */
  announce(source: PresenceSocket, name: string, { client, state }: Announcement): void {
    if (!state) {
      this.withdraw(source)
      return
    }
    const user = { ...(typeof state.user === 'object' ? state.user : {}), id: source.participantId, name }
    this.enter({ client, source, json: JSON.stringify({ ...state, user }) })
  }

  /** Stores and relays a state whose `user` has already been set, by this node or another. */
  enter(entry: PresenceEntry): void {
    const earlier = this.entries.get(entry.client)
    this.entries.set(entry.client, { ...entry, heardAt: performance.now() })
    if (earlier?.source !== entry.source || earlier.json !== entry.json) this.relay(entry)
    this.repeat ??= setInterval(() => this.repeatAll(), MS_BETWEEN_REPEATS).unref()
  }

  /** A socket that closes late must not remove the state that the same client has announced on a new socket. */
  withdraw(source: PresenceSocket): void {
    const entry = source.clientId === undefined ? undefined : this.entries.get(source.clientId)
    if (entry?.source !== source) return
    this.entries.delete(entry.client)
    this.relay({ ...entry, json: 'null' })
  }

  close(): void {
    clearInterval(this.repeat)
  }

  sendAllTo(listener: PresenceSocket): void {
    this.batchOf([...this.entries.values()]).sendTo(listener)
  }

  /**
   * Until a socket announces its client id, it is sent no state of its own participant's. This sends those afterwards.
   */
  sendWithheldTo(listener: PresenceSocket): void {
    const withheld = [...this.entries.values()].filter(
      ({ source }) => source.participantId === listener.participantId,
    )
    this.batchOf(withheld).sendTo(listener)
  }

  /**
   * A withdrawal from another node may be lost, so a state that has not been renewed is not resent, and clients expire
   * it.
   */
  private repeatAll(): void {
    const oldest = performance.now() - FORGOTTEN_AFTER_MS
    for (const entry of this.entries.values()) if (entry.heardAt > oldest) this.relay(entry)
  }

  private relay(entry: PresenceEntry): void {
    this.changed.set(entry.client, entry)
    if (!this.isRelaying) void this.relayInRounds()
  }

  private async relayInRounds(): Promise<void> {
    this.isRelaying = true
    while (this.changed.size > 0) {
      await setTimeout(batchingDelay('presence', this.listeners.size))
      const entries = [...this.changed.values()]
      const listeners = [...this.listeners]
      this.changed.clear()
      this.share(sharedPresenceOf(entries.filter(({ source }) => !source.isRemote)))
      const batch = this.batchOf(entries)
      const groupSize = presenceGroupSize(entries.length, listeners.length)
      for (const [index, listener] of listeners.entries()) {
        if (index > 0 && index % groupSize === 0)
          await setTimeout(DELAYS.betweenPresenceGroups, undefined, { ref: false })
        batch.sendTo(listener)
      }
    }
    this.isRelaying = false
  }

  private batchOf(entries: PresenceEntry[]): PresenceBatch {
    this.clock = Math.max(this.clock + 1, Date.now())
    return new PresenceBatch(entries, this.clock)
  }
}

function sharedPresenceOf(entries: PresenceEntry[]): SharedPresence[] {
  return entries.map(({ client, source, json }) => [client, source.participantId, json])
}
