// JSON.parse cannot be paused, and two bytes of JSON can take fifty of memory. So a large text is first measured, and
// then parsed a piece at a time.
import { formatAmount, KiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Work } from '../../base/slices.ts'

const PIECE_BYTES = 16 * KiB
const MAX_DEPTH = 8

const QUOTE = 0x22
const COMMA = 0x2c
const COLON = 0x3a
const BACKSLASH = 0x5c
const ARRAY = { open: 0x5b, close: 0x5d }
const OBJECT = { open: 0x7b, close: 0x7d }

export interface JsonBounds {
  maxValues: number
  /** For a string or a number, with the space around it. */
  maxScalarBytes: number
}

/** Neighbouring members of an array or object, or a large one alone. `colon` is set for a large one. */
interface Piece {
  start: number
  end: number
  colon?: number
}

/** Parses UTF-8 JSON, or refuses it under the name `what`. */
export function* readJson(bytes: Buffer, bounds: JsonBounds, what: string): Work<unknown> {
  try {
    if (bytes.length > PIECE_BYTES) yield* checkBounds(bytes, bounds, what)
    return yield* parseInPieces(bytes)
  } catch (error) {
    throw error instanceof SyntaxError ? new Refusal('malformed', `${what} is not valid JSON.`) : error
  }
}

/** Visits each bracket, comma and colon that is outside a string. An outermost bracket is at depth 1. */
function* scan(bytes: Buffer, visit: (byte: number, position: number, depth: number) => void): Work {
  let depth = 0
  let isInString = false
  let position = 0
  function scanTo(end: number): void {
    for (; position < end; position++) {
      const byte = bytes[position] as number
      if (byte === QUOTE) isInString = !isInString
      else if (isInString) position += Number(byte === BACKSLASH)
      else if (byte === ARRAY.open || byte === OBJECT.open) visit(byte, position, ++depth)
      else if (byte === ARRAY.close || byte === OBJECT.close) visit(byte, position, depth--)
      else if (byte === COMMA || byte === COLON) visit(byte, position, depth)
    }
  }
  while (position < bytes.length) {
    scanTo(Math.min(position + PIECE_BYTES, bytes.length))
    yield
  }
}

function* checkBounds(bytes: Buffer, { maxValues, maxScalarBytes }: JsonBounds, what: string): Work {
  const refuse = (limit: string): never => {
    throw new Refusal('tooLarge', `${what} is over the limit of ${limit}.`)
  }
  let values = 0
  let last = 0
  const reach = (position: number): void => {
    if (position - last > maxScalarBytes) refuse(`${formatAmount(maxScalarBytes)} for one value`)
    last = position
  }
  yield* scan(bytes, (byte, position, depth) => {
    reach(position)
    if (byte === COMMA || byte === ARRAY.open || byte === OBJECT.open) values++
    if (values > maxValues) refuse(`${maxValues.toLocaleString('en')} values`)
    if (depth > MAX_DEPTH) refuse(`${MAX_DEPTH} levels of nesting`)
    if (depth < 1) throw new SyntaxError()
  })
  reach(bytes.length)
}

function* parseInPieces(bytes: Buffer): Work<unknown> {
  if (bytes.length <= PIECE_BYTES) return JSON.parse(bytes.toString())
  const pieces = yield* piecesOf(bytes)
  const first = pieces[0]
  const last = pieces.at(-1)
  if (!first || !last) {
    const text = bytes.toString()
    yield
    return JSON.parse(text)
  }

  // What is left without the members shows whether the brackets match, and whether they make an array or an object.
  const isArray = Array.isArray(
    JSON.parse(bytes.toString('utf8', 0, first.start) + bytes.toString('utf8', last.end)),
  )
  const items: unknown[] = []
  const fields: Record<string, unknown> = Object.create(null)
  for (const { start, end, colon } of pieces) {
    if (colon === undefined) {
      const text = bytes.toString('utf8', start, end)
      if (text.trim() === '' && pieces.length > 1) throw new SyntaxError()
      if (isArray) items.push(...JSON.parse(`[${text}]`))
      else Object.assign(fields, JSON.parse(`{${text}}`))
    } else if (isArray) {
      items.push(yield* parseInPieces(bytes.subarray(start, end)))
    } else {
      const key: unknown = colon > start && JSON.parse(bytes.toString('utf8', start, colon))
      if (typeof key !== 'string') throw new SyntaxError()
      fields[key] = yield* parseInPieces(bytes.subarray(colon + 1, end))
    }
    yield
  }
  return isArray ? items : fields
}

/** Splits an array or object at its own commas. Anything else has no pieces. */
function* piecesOf(bytes: Buffer): Work<Piece[]> {
  const pieces: Piece[] = []
  let start = -1
  let colon = -1
  let isClosed = false
  yield* scan(bytes, (byte, end, depth) => {
    if (isClosed) throw new SyntaxError()
    if (depth > 1) return
    if (byte === COLON) colon = end
    else if (byte === ARRAY.open || byte === OBJECT.open) start = end + 1
    else {
      const last = pieces.at(-1)
      if (end - start > PIECE_BYTES) pieces.push({ start, end, colon })
      else if (last && last.colon === undefined && end - last.start <= PIECE_BYTES) last.end = end
      else pieces.push({ start, end })
      start = end + 1
      isClosed = byte !== COMMA
    }
  })
  if (start >= 0 && !isClosed) throw new SyntaxError()
  return pieces
}
