import * as encoding from 'lib0/encoding'
import { decodeUtf8 } from 'lib0/string'
import { formatAmount, KiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { decodeOrRefuse, encodeFrame, readBytes, readNumber } from '../../protocol/wire.ts'
import type { Whereabouts } from '../cluster/bus.ts'

const MAX_STATE_BYTES = 16 * KiB
const MAX_STATE_DEPTH = 32
const LONGEST_TICK_MS = 200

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

/** A socket, as far as presence needs to know it. */
export interface Listener {
  readonly participantId: string
  /** The one client id that it speaks for, once it has said which. */
  readonly clientId: number | undefined
  /** Whether it only stands for a socket at another node. */
  readonly isRemote?: boolean
  send(frame: Uint8Array): void
}

export interface Entry {
  client: number
  source: Listener
  json: string
}

/** What a client says of itself in a presence update, if it is not all echoes. */
export function readAnnouncement(
  payload: Uint8Array,
  isOwn: (client: number) => boolean,
): Announcement | undefined {
  return decodeOrRefuse('presence update', payload, (decoder) => {
    for (let count = readNumber(decoder); count > 0; count--) {
      const [client, clock, json] = [readNumber(decoder), readNumber(decoder), readBytes(decoder)]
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

function frameOf(entries: Uint8Array[]): Uint8Array {
  const encoder = encoding.createEncoder()
  encoding.writeVarUint(encoder, entries.length)
  for (const entry of entries) encoding.writeUint8Array(encoder, entry)
  return encodeFrame({ type: 'presence', payload: encoding.toUint8Array(encoder) })
}

/** An update with nothing in it, which keeps a stock client's watchdog quiet. */
export const HEARTBEAT = frameOf([])

/** Relays the Yjs awareness states of a room's sockets, in batches, each under its true name. */
export class Presence {
  private readonly entries = new Map<number, Entry>()
  private readonly changed = new Map<number, Entry>()
  private clock = FIRST_SERVER_CLOCK
  private timer: NodeJS.Timeout | undefined

  /** `share` passes what this node's own sockets have said on to the other nodes. */
  constructor(
    private readonly listeners: ReadonlySet<Listener>,
    private readonly share: (items: Whereabouts[]) => void,
  ) {}

  get local(): Whereabouts[] {
    return whereaboutsOf([...this.entries.values()].filter(({ source }) => !source.isRemote))
  }

  /** Whatever the state says, its `user.id` and `user.name` are those of the socket's session. */
  announce(source: Listener, name: string, { client, state }: Announcement): void {
    if (!state) {
      this.withdraw(source)
      return
    }
    const user = { ...(typeof state.user === 'object' ? state.user : {}), id: source.participantId, name }
    this.enter({ client, source, json: JSON.stringify({ ...state, user }) })
  }

  /** For a state that has been vouched for. */
  enter(entry: Entry): void {
    this.entries.set(entry.client, entry)
    this.relay(entry)
  }

  /** A socket that dies slowly must not take with it the state that its successor has announced. */
  withdraw(source: Listener): void {
    const entry = source.clientId === undefined ? undefined : this.entries.get(source.clientId)
    if (entry?.source !== source) return
    this.entries.delete(entry.client)
    this.relay({ ...entry, json: 'null' })
  }

  sendAllTo(listener: Listener): void {
    this.send([...this.entries.values()], [listener])
  }

  private relay(entry: Entry): void {
    this.changed.set(entry.client, entry)
    this.timer ??= setTimeout(
      () => {
        this.timer = undefined
        this.send([...this.changed.values()], this.listeners)
        this.share(whereaboutsOf([...this.changed.values()].filter(({ source }) => !source.isRemote)))
        this.changed.clear()
      },
      Math.min(LONGEST_TICK_MS, 10 + this.listeners.size),
    )
  }

  /** No client is sent its own state, which under our clock would overrule whatever it said next. */
  private send(entries: Entry[], listeners: Iterable<Listener>): void {
    if (entries.length === 0) return
    this.clock = Math.max(this.clock + 1, Date.now())
    const encoded = entries.map(({ client, json }) =>
      encoding.encode((encoder) => {
        encoding.writeVarUint(encoder, client)
        encoding.writeVarUint(encoder, this.clock)
        encoding.writeVarString(encoder, json)
      }),
    )
    const whole = frameOf(encoded)
    for (const listener of listeners) {
      const others = encoded.filter((_, index) => !mayBeOwn(entries[index] as Entry, listener))
      if (others.length > 0) listener.send(others.length === encoded.length ? whole : frameOf(others))
    }
  }
}

function mayBeOwn({ client, source }: Entry, { clientId, participantId }: Listener): boolean {
  return clientId === undefined ? source.participantId === participantId : client === clientId
}

function whereaboutsOf(entries: Entry[]): Whereabouts[] {
  return entries.map(({ client, source, json }) => [client, source.participantId, json])
}
