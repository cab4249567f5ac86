// Reads history.jsonl a line at a time.
import { formatAmount, type Limits, MiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Content } from '../../base/files.ts'
import { parse } from '../../base/input.ts'
import { inSlices, type Work } from '../../base/slices.ts'
import { HISTORY_FILE, type Line, lineSchema, sweptWriteSchema } from './export-format.ts'
import { readJson } from './large-json.ts'

const NEWLINE = 0x0a
const BYTE_ORDER_MARK = Buffer.from('\ufeff')

/** Only a line's sweeps are lists, with three values for each key that they cut. */
const MAX_VALUES_IN_LINE = 1_000_000

/** An editor may put an empty line after each line, and some at the end. Endless ones would only waste time. */
const SPARE_EMPTY_LINES = 1000

export function nameOfLine(version: number): string {
  return `Line ${version} of ${HISTORY_FILE}`
}

/** Yields the lines of a history that must have exactly this many versions. */
export async function* readHistory(content: Content, versions: number, limits: Limits): AsyncGenerator<Line> {
  // The largest update that a socket takes, grown by base64 and by the gate's own encoding.
  const maxBytes = 2 * Math.max(limits.document, limits.delta) + 8 * MiB
  let version = 0
  let emptyLines = 0
  for await (const bytes of splitLines(content, maxBytes)) {
    if (bytes.length < 1000 && bytes.toString().trim() === '') {
      if (++emptyLines <= version + SPARE_EMPTY_LINES) continue
      throw new Refusal('malformed', `${HISTORY_FILE} has too many empty lines.`)
    }
    if (++version > versions)
      throw new Refusal(
        'malformed',
        `The history has more than the ${versions} versions that it should have.`,
      )
    const hasMark = version === 1 && bytes.subarray(0, 3).equals(BYTE_ORDER_MARK)
    yield await inSlices(parseLine(hasMark ? bytes.subarray(3) : bytes, version, maxBytes))
  }
  if (version < versions)
    throw new Refusal(
      'malformed',
      `The export is cut short: its history has ${version} of ${versions} versions.`,
    )
}

function* parseLine(bytes: Buffer, version: number, maxScalarBytes: number): Work<Line> {
  const where = nameOfLine(version)
  const json = yield* readJson(bytes, { maxValues: MAX_VALUES_IN_LINE, maxScalarBytes }, where)
  yield
  const line = parse(lineSchema, json, where)
  if (line.version !== version) throw new Refusal('malformed', `${where} holds version ${line.version}.`)
  for (const sweep of line.sweeps ?? []) {
    if (!Array.isArray(sweep)) throw new Refusal('malformed', `${where} has a sweep that is not a list.`)
    for (const write of sweep) {
      parse(sweptWriteSchema, Array.isArray(write) ? write.slice(0, 3) : write, `A sweep in ${where}`)
      yield
    }
    yield
  }
  return line as Line
}

async function* splitLines(content: Content, maxBytes: number): AsyncGenerator<Buffer> {
  let pieces: Uint8Array[] = []
  let size = 0
  for await (const piece of content()) {
    for (let start = 0; start < piece.length; ) {
      const newline = piece.indexOf(NEWLINE, start)
      const end = newline < 0 ? piece.length : newline
      pieces.push(piece.subarray(start, end))
      size += end - start
      if (size > maxBytes) {
        throw new Refusal(
          'tooLarge',
          `A line of ${HISTORY_FILE} is over ${formatAmount(maxBytes)}, which is more than the wave document limit allows.`,
        )
      }
      start = end + 1
      if (newline < 0) break
      const line = Buffer.concat(pieces)
      pieces = []
      size = 0
      yield line
    }
  }
  if (size > 0) yield Buffer.concat(pieces)
}
