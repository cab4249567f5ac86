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
 * A stock client forgets a state that it has not heard for 30 s, so each repeats its own. Passing those on one by one
 * would be most of an idle server's work, so the server repeats them all together, often enough to spare the heartbeat.
 */
const MS_BETWEEN_REPEATS = 16_000
const FORGOTTEN_AFTER_MS = 30_000

/**
 * Presence goes out under the server's own clock, the time, because clients do not raise theirs when
 * they reconnect and would stay invisible. Theirs count from zero, so a clock this high is an echo:
 * stock clients send back everything they receive.
 */
const FIRST_SERVER_CLOCK = 2 ** 40

type State = Record<string, unknown>

export interface Announcement {
  client: number
  /** `null` when the client withdraws. */
  state: State | null
}

/** What a client says of itself in a presence update, if it is not all echoes. */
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

/** Writing a state out, here and comparing it in clients, takes a stack as deep as the state. */
function nestsWithin(value: unknown, depth: number): boolean {
  if (typeof value !== 'object' || value === null) return true
  return depth > 0 && Object.values(value).every((inner) => nestsWithin(inner, depth - 1))
}

/** Relays the Yjs awareness states of a room's sockets, in batches, each under its true name. */
export class Presence {
  private readonly entries = new Map<number, PresenceEntry & { heardAt: number }>()
  private readonly changed = new Map<number, PresenceEntry>()
  private clock = FIRST_SERVER_CLOCK
  private isRelaying = false
  private repeat: NodeJS.Timeout | undefined

  /** `share` passes what this node's own sockets have said on to the other nodes. */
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

  /** For a state that has been vouched for. */
  enter(entry: PresenceEntry): void {
    const earlier = this.entries.get(entry.client)
    this.entries.set(entry.client, { ...entry, heardAt: performance.now() })
    if (earlier?.source !== entry.source || earlier.json !== entry.json) this.relay(entry)
    this.repeat ??= setInterval(() => this.repeatAll(), MS_BETWEEN_REPEATS).unref()
  }

  /** A socket that dies slowly must not take with it the state that its successor has announced. */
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

  /** Until a socket has said which client it speaks for, the states of all its participant's clients are kept from it. */
  sendWithheldTo(listener: PresenceSocket): void {
    const withheld = [...this.entries.values()].filter(
      ({ source }) => source.participantId === listener.participantId,
    )
    this.batchOf(withheld).sendTo(listener)
  }

  /** Another node's word that someone has left may be lost, so a state that is not renewed is left to fade. */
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
