// The part of Yjs's update format that a wave accepts. The gate reads updates with this decoder and stores
// what this encoder writes, so Yjs never parses a client's bytes, and cannot find in them anything that the
// gate did not see.
import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import { decodeUtf8 } from 'lib0/string'
import { Refusal } from '../../../protocol/refusal.ts'
import { BODY, type Scalar, TEXT } from '../../../protocol/rich-text/vocabulary.ts'
import { asMalformed, readBytes, readNumber } from '../../../protocol/wire.ts'
import { atOnce, type Work } from '../../base/slices.ts'
import { wrongShape } from './shapes.ts'
import { byClient, type Content, collected, type Id, type Span, type Update, type Write } from './update.ts'

const CONTENT_BITS = 0b11111
const CONTENT = { collected: 0, deleted: 1, text: 4, format: 6, node: 7, value: 8, skip: 10 }
const HAS = { key: 0x20, rightOrigin: 0x40, origin: 0x80 }
const NODE = { element: 3, fragment: 4, text: 6 }
const TAG = { string: 119, true: 120, false: 121, float64: 123, float32: 124, integer: 125, null: 126 }
const PARENT = { node: 0, root: 1 }
export const MAX_CLOCK = 2 ** 32
export const MAX_WRITES_PER_UPDATE = 250_000

/** A deletion takes two bytes on the wire and forty in memory, so deletions are limited while they are decoded. */
const DELETIONS_PER_WRITE = 8

type Neighbours = Pick<Write, 'origin' | 'rightOrigin' | 'parent' | 'key'>

export function decodeUpdate(bytes: Uint8Array): Update {
  return atOnce(readUpdate(bytes))
}

export function* readUpdate(bytes: Uint8Array, maxWrites = Number.POSITIVE_INFINITY): Work<Update> {
  return yield* read(bytes, maxWrites, maxWrites * DELETIONS_PER_WRITE, () => true)
}

/**
 * Reads an update from a socket. A handshake repeats every deletion that its client knows of, so only those that pass
 * `isNew` are kept, and count towards the limit.
 */
export function* readUpload(bytes: Uint8Array, isNew: (deletion: Span) => boolean): Work<Update> {
  return yield* read(bytes, MAX_WRITES_PER_UPDATE, MAX_WRITES_PER_UPDATE, isNew)
}

export function tooManyInUpdate(max: number, what: string): Refusal {
  return new Refusal(
    'tooLarge',
    `That is over the limit of ${max.toLocaleString('en')} ${what} in one update.`,
  )
}

function* read(
  bytes: Uint8Array,
  maxWrites: number,
  maxDeletions: number,
  isNew: (deletion: Span) => boolean,
): Work<Update> {
  const decoder = decoding.createDecoder(bytes)
  const update: Update = { writes: [], deletions: [] }
  try {
    let count = 0
    for (const write of readWrites(decoder)) {
      if (++count > maxWrites) throw tooManyInUpdate(maxWrites, 'writes')
      if (write) update.writes.push(write)
      yield
    }
    for (const span of readDeletions(decoder)) {
      if (isNew(span) && update.deletions.push(span) > maxDeletions)
        throw tooManyInUpdate(maxDeletions, 'deletions')
      yield
    }
  } catch (error) {
    throw asMalformed('update', error)
  }
  return update
}

/**
 * Estimates an update's writes without decoding it. It reads the count for the first client, which is usually the only
 * one.
 */
export function guessWrites(bytes: Uint8Array): number {
  try {
    const decoder = decoding.createDecoder(bytes)
    const clients = readNumber(decoder)
    return clients > 0 ? readNumber(decoder) : 0
  } catch {
    // The gate will refuse it.
    return 0
  }
}

export function encodeUpdate(update: Update): Uint8Array {
  return atOnce(writeUpdate(update))
}

export function* writeUpdate({ writes, deletions }: Update): Work<Uint8Array> {
  let written = 0
  const encoder = encoding.createEncoder()
  const writers = byClient(writes)
  writeNumbers(encoder, writers.size)
  for (const [client, run] of writers) {
    writeNumbers(encoder, run.length, client, run[0]?.clock ?? 0)
    for (const item of run) {
      writeItem(encoder, item)
      if (++written % 1000 === 0) yield
    }
  }
  const deleters = byClient(deletions)
  writeNumbers(encoder, deleters.size)
  for (const [client, spans] of deleters) {
    writeNumbers(encoder, client, spans.length)
    for (const { clock, length } of spans) writeNumbers(encoder, clock, length)
  }
  return encoding.toUint8Array(encoder)
}

/** Yields `undefined` for a gap, so that gaps count towards the limit too. */
function* readWrites(decoder: decoding.Decoder): Generator<Write | undefined> {
  const seen = new Set<number>()
  for (let clients = readNumber(decoder); clients > 0; clients--) {
    const count = readLength(decoder, 0)
    const client = readNewClient(decoder, seen)
    let clock = readNumber(decoder)
    for (let i = 0; i < count; i++) {
      const info = readByte(decoder)
      if (info === CONTENT.skip || info === CONTENT.collected) {
        const length = readLength(decoder, clock)
        yield info === CONTENT.collected ? collected({ client, clock, length }) : undefined
        clock += length
        continue
      }
      let neighbours = readNeighbours(decoder, info)
      const type = info & CONTENT_BITS
      // Yjs packs successive values of a key into one item. Unpacked, each replaces the one before.
      for (let packed = type === CONTENT.value ? readLength(decoder, clock) : 1; packed > 0; packed--) {
        const [content, length] = readContent(decoder, type)
        const { origin, rightOrigin, parent, key } = neighbours
        yield { client, clock, length: checkLength(length, clock), content, origin, rightOrigin, parent, key }
        neighbours = { origin: { client, clock } }
        clock += length
      }
    }
  }
}

function writeItem(
  encoder: encoding.Encoder,
  { length, content, origin, rightOrigin, parent, key }: Write,
): void {
  const flags =
    (origin ? HAS.origin : 0) | (rightOrigin ? HAS.rightOrigin : 0) | (key === undefined ? 0 : HAS.key)
  encoding.writeUint8(encoder, CONTENT[content.kind] | flags)
  if (origin) writeNumbers(encoder, origin.client, origin.clock)
  if (rightOrigin) writeNumbers(encoder, rightOrigin.client, rightOrigin.clock)
  if (typeof parent === 'string') {
    writeNumbers(encoder, PARENT.root)
    encoding.writeVarString(encoder, parent)
  } else if (parent) {
    writeNumbers(encoder, PARENT.node, parent.client, parent.clock)
  }
  if (key !== undefined) encoding.writeVarString(encoder, key)
  writeContent(encoder, content, length)
}

function readNeighbours(decoder: decoding.Decoder, info: number): Neighbours {
  const origin = info & HAS.origin ? readId(decoder) : undefined
  const rightOrigin = info & HAS.rightOrigin ? readId(decoder) : undefined
  if (origin || rightOrigin) return { origin, rightOrigin }
  const parent = readNumber(decoder) === PARENT.root ? readText(decoder) : readId(decoder)
  return { parent, key: info & HAS.key ? readText(decoder) : undefined }
}

function readContent(decoder: decoding.Decoder, type: number): [content: Content, length: number] {
  switch (type) {
    case CONTENT.value:
      return [{ kind: 'value', value: readScalar(decoder) }, 1]
    case CONTENT.deleted:
      return [{ kind: 'deleted' }, readNumber(decoder)]
    case CONTENT.format:
      return [{ kind: 'format', name: readText(decoder), json: readText(decoder) }, 1]
    case CONTENT.node:
      return [{ kind: 'node', node: readNode(decoder) }, 1]
    case CONTENT.text: {
      const text = readText(decoder)
      return [{ kind: 'text', text }, text.length]
    }
    default:
      throw wrongShape()
  }
}

function writeContent(encoder: encoding.Encoder, content: Content, length: number): void {
  if (content.kind === 'value') {
    writeNumbers(encoder, 1)
    encoding.writeAny(encoder, content.value)
  } else if (content.kind === 'text') {
    encoding.writeVarString(encoder, content.text)
  } else if (content.kind === 'format') {
    encoding.writeVarString(encoder, content.name)
    encoding.writeVarString(encoder, content.json)
  } else if (content.kind === 'node') {
    const type = content.node === BODY ? NODE.fragment : content.node === TEXT ? NODE.text : NODE.element
    writeNumbers(encoder, type)
    if (type === NODE.element) encoding.writeVarString(encoder, content.node)
  } else {
    writeNumbers(encoder, length)
  }
}

function readNode(decoder: decoding.Decoder): string {
  const type = readNumber(decoder)
  if (type === NODE.fragment) return BODY
  if (type === NODE.text) return TEXT
  const name = type === NODE.element && readText(decoder)
  if (!name || name === BODY || name === TEXT) throw wrongShape()
  return name
}

function readScalar(decoder: decoding.Decoder): Scalar {
  const tag = readByte(decoder)
  if (tag === TAG.string) return readText(decoder)
  if (tag === TAG.null) return null
  if (tag === TAG.true || tag === TAG.false) return tag === TAG.true
  if (tag === TAG.integer) return decoding.readVarInt(decoder)
  if (tag !== TAG.float32 && tag !== TAG.float64) throw wrongShape()
  const number = tag === TAG.float32 ? decoding.readFloat32(decoder) : decoding.readFloat64(decoder)
  if (decoder.pos > decoder.arr.length) throw new RangeError('The update is cut short.')
  return number
}

/** Spans must ascend without overlap, as Yjs writes them, so that no item is visited twice. */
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

function writeNumbers(encoder: encoding.Encoder, ...numbers: number[]): void {
  for (const number of numbers) encoding.writeVarUint(encoder, number)
}

function readByte(decoder: decoding.Decoder): number {
  if (!decoding.hasContent(decoder)) throw new RangeError('The update is cut short.')
  return decoding.readUint8(decoder)
}

function readText(decoder: decoding.Decoder): string {
  return decodeUtf8(readBytes(decoder))
}

function readId(decoder: decoding.Decoder): Id {
  return { client: readNumber(decoder), clock: readNumber(decoder) }
}

function readNewClient(decoder: decoding.Decoder, seen: Set<number>): number {
  const client = readNumber(decoder)
  if (seen.has(client)) throw new RangeError('A client is listed twice.')
  seen.add(client)
  return client
}

function readLength(decoder: decoding.Decoder, from: number): number {
  return checkLength(readNumber(decoder), from)
}

function checkLength(length: number, from: number): number {
  if (length === 0 || from + length > MAX_CLOCK) throw new RangeError('A length is out of range.')
  return length
}
