// The part of Yjs's update format that a wave accepts: strings and nulls written to keys of root maps.
// The gate reads updates with this decoder and stores what this encoder writes, so Yjs never parses a
// client's bytes, and cannot find in them anything that the gate did not see.
import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import { decodeUtf8 } from 'lib0/string'
import { Refusal } from '../../protocol/refusal.ts'
import type { Value } from '../../protocol/state.ts'
import { decodeOrRefuse, readBytes, readNumber } from '../../protocol/wire.ts'

export interface Id {
  client: number
  clock: number
}

/** The clocks of one client from `clock` on. */
export interface Span extends Id {
  length: number
}

export interface Place {
  root: string
  key: string
}

export interface Write extends Span {
  /** `undefined` is a run of values that were overwritten before they were sent. Others span one clock. */
  value: Value | undefined
  /** The write that this one replaces. The first that its writer knew of on a key names the key instead. */
  follows: Id | Place
}

export interface Update {
  /** Each client's writes come in the order of their clocks. */
  writes: Write[]
  deletions: Span[]
}

const CONTENT_BITS = 0b11111
const CONTENT = { overwritten: 1, values: 8, skip: 10 }
const HAS = { key: 0x20, rightOrigin: 0x40, origin: 0x80 }
const TAG = { string: 119, null: 126 }
const PARENT_IS_ROOT = 1
const MAX_CLOCK = 2 ** 32

/** A deletion takes two bytes to send and forty to hold, so these are counted while they are read. */
const DELETIONS_PER_WRITE = 8

export function isId(follows: Id | Place): follows is Id {
  return 'client' in follows
}

export function endOf({ clock, length }: Span): number {
  return clock + length
}

export function byClient<T extends Id>(items: Iterable<T>): Map<number, T[]> {
  const groups = new Map<number, T[]>()
  for (const item of items) {
    const group = groups.get(item.client)
    if (group) group.push(item)
    else groups.set(item.client, [item])
  }
  return groups
}

export function decodeUpdate(bytes: Uint8Array, maxWrites = Number.POSITIVE_INFINITY): Update {
  return decodeOrRefuse('update', bytes, (decoder) => ({
    writes: collect(readWrites(decoder), maxWrites, 'writes'),
    deletions: collect(readDeletions(decoder), maxWrites * DELETIONS_PER_WRITE, 'deletions'),
  }))
}

export function encodeUpdate({ writes, deletions }: Update): Uint8Array {
  const encoder = encoding.createEncoder()
  const write = (...numbers: number[]): void => {
    for (const number of numbers) encoding.writeVarUint(encoder, number)
  }
  const writers = byClient(writes)
  write(writers.size)
  for (const [client, run] of writers) {
    write(run.length, client, run[0]?.clock ?? 0)
    for (const item of run) writeItem(encoder, item)
  }
  const deleters = byClient(deletions)
  write(deleters.size)
  for (const [client, spans] of deleters) {
    write(client, spans.length)
    for (const { clock, length } of spans) write(clock, length)
  }
  return encoding.toUint8Array(encoder)
}

function collect<T>(items: Iterable<T>, most: number, what: string): T[] {
  const list: T[] = []
  for (const item of items) {
    if (list.push(item) <= most) continue
    throw new Refusal(
      'tooLarge',
      `That is over the limit of ${most.toLocaleString('en')} ${what} in one update.`,
    )
  }
  return list
}

function wrongShape(): Refusal {
  return new Refusal('malformed', 'A wave holds only strings and nulls, under the keys of gadget maps.')
}

function* readWrites(decoder: decoding.Decoder): Generator<Write> {
  const seen = new Set<number>()
  for (let clients = readNumber(decoder); clients > 0; clients--) {
    const count = readLength(decoder, 0)
    const client = readNewClient(decoder, seen)
    let clock = readNumber(decoder)
    for (let i = 0; i < count; i++) {
      if (!decoding.hasContent(decoder)) throw new RangeError('The update is cut short.')
      const info = decoding.readUint8(decoder)
      const content = info & CONTENT_BITS
      if (info === CONTENT.skip) {
        clock += readLength(decoder, clock)
        continue
      }
      if (content !== CONTENT.values && content !== CONTENT.overwritten) throw wrongShape()

      let follows = readFollows(decoder, info)
      const end = clock + readLength(decoder, clock)
      if (content === CONTENT.overwritten)
        yield { client, clock, length: end - clock, value: undefined, follows }
      // Yjs packs successive values of a key into one item. Unpacked, each replaces the one before.
      for (; content === CONTENT.values && clock < end; clock++) {
        yield { client, clock, length: 1, value: readValue(decoder), follows }
        follows = { client, clock }
      }
      clock = end
    }
  }
}

function writeItem(encoder: encoding.Encoder, { length, value, follows }: Write): void {
  const content = value === undefined ? CONTENT.overwritten : CONTENT.values
  encoding.writeUint8(encoder, content | HAS.key | (isId(follows) ? HAS.origin : 0))
  if (isId(follows)) {
    encoding.writeVarUint(encoder, follows.client)
    encoding.writeVarUint(encoder, follows.clock)
  } else {
    encoding.writeVarUint(encoder, PARENT_IS_ROOT)
    encoding.writeVarString(encoder, follows.root)
    encoding.writeVarString(encoder, follows.key)
  }
  encoding.writeVarUint(encoder, length)
  if (value !== undefined) encoding.writeAny(encoder, value)
}

function readFollows(decoder: decoding.Decoder, info: number): Id | Place {
  if (info & HAS.rightOrigin) throw wrongShape()
  if (info & HAS.origin) return { client: readNumber(decoder), clock: readNumber(decoder) }
  if (!(info & HAS.key) || readNumber(decoder) !== PARENT_IS_ROOT) throw wrongShape()
  return { root: decodeUtf8(readBytes(decoder)), key: decodeUtf8(readBytes(decoder)) }
}

function readValue(decoder: decoding.Decoder): Value {
  const tag = readNumber(decoder)
  if (tag === TAG.string) return decodeUtf8(readBytes(decoder))
  if (tag === TAG.null) return null
  throw wrongShape()
}

/** Spans must ascend without overlap, as Yjs writes them, so that no item is looked at twice. */
function* readDeletions(decoder: decoding.Decoder): Generator<Span> {
  const seen = new Set<number>()
  for (let clients = readNumber(decoder); clients > 0; clients--) {
    const client = readNewClient(decoder, seen)
    let end = 0
    for (let count = readLength(decoder, 0); count > 0; count--) {
      const clock = readNumber(decoder)
      if (clock < end) throw new RangeError('The deletions are out of order.')
      end = clock + readLength(decoder, clock)
      yield { client, clock, length: end - clock }
    }
  }
}

function readNewClient(decoder: decoding.Decoder, seen: Set<number>): number {
  const client = readNumber(decoder)
  if (seen.has(client)) throw new RangeError('A client is listed twice.')
  seen.add(client)
  return client
}

function readLength(decoder: decoding.Decoder, from: number): number {
  const length = readNumber(decoder)
  if (length === 0 || from + length > MAX_CLOCK) throw new RangeError('A length is out of range.')
  return length
}
