// Writes a zip as a stream. yazl looks through all earlier entries for each new one, and writes the table of contents in
// one go, which stalls the server for a wave with tens of thousands of files.
import { pipeline, Readable } from 'node:stream'
import { crc32, createDeflateRaw } from 'node:zlib'
import { KiB } from '../../../protocol/limits.ts'
import { yieldToOtherWaves } from '../../base/slices.ts'

export type FileContent = Iterable<string> | AsyncIterable<string | Uint8Array>

const SIGNATURE = {
  file: 0x04034b50,
  descriptor: 0x08074b50,
  entry: 0x02014b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
  end: 0x06054b50,
}
const VERSION = { deflate: 20, zip64: 45, madeOnUnix: 0x300 + 45 }
/** The name is UTF-8, and the sizes follow the content. */
const FLAGS = 0x808
const DEFLATE = 8
const PLAIN_FILE = 0o100644 * 2 ** 16

/** A field that holds one of these sends the reader to the Zip64 records. */
const MAX_16 = 0xffff
const MAX_32 = 0xffffffff

const PIECE_BYTES = 64 * KiB

type Field = [bytes: 2 | 4 | 8, value: number]

interface Written {
  offset: number
  checksum: number
  packed: number
  size: number
}

/** Each file's content is read before the next is asked for. If any fails, the zip gets no table of contents. */
export async function* writeZip(
  files: AsyncIterable<[path: string, FileContent]>,
): AsyncGenerator<Uint8Array> {
  const time = dosTimeOf(new Date())
  const entries: Buffer[] = []
  let offset = 0
  for await (const [path, content] of files) {
    const name = Buffer.from(path)
    const file: Written = { offset, checksum: 0, packed: 0, size: 0 }
    const header = Buffer.concat([
      record([4, SIGNATURE.file], [2, VERSION.deflate], [2, FLAGS], [2, DEFLATE], [4, time]),
      record([4, 0], [4, 0], [4, 0], [2, name.length], [2, 0]),
      name,
    ])
    yield header
    const pieces = Readable.from(measured(content, file), { objectMode: false })
    // The callback has nothing to do, since an error also reaches this loop.
    for await (const piece of pipeline(pieces, createDeflateRaw(), () => {})) {
      file.packed += piece.length
      yield piece
    }
    const width = Math.max(file.packed, file.size) < MAX_32 ? 4 : 8
    const descriptor = record(
      [4, SIGNATURE.descriptor],
      [4, file.checksum],
      [width, file.packed],
      [width, file.size],
    )
    yield descriptor
    offset += header.length + file.packed + descriptor.length
    entries.push(entryFor(name, file, time))
  }

  let size = 0
  for (let start = 0; start < entries.length; start += 1000) {
    const piece = Buffer.concat(entries.slice(start, start + 1000))
    size += piece.length
    yield piece
    await yieldToOtherWaves()
  }
  yield endRecords(entries.length, size, offset)
}

/** Joins small pieces, since each costs a trip to zlib's thread, and notes the size and checksum in `file`. */
async function* measured(content: FileContent, file: Written): AsyncGenerator<Buffer> {
  const held: Uint8Array[] = []
  let flushed = 0
  for await (const piece of content) {
    const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece
    if (bytes.length === 0) continue
    file.size += bytes.length
    file.checksum = crc32(bytes, file.checksum)
    held.push(bytes)
    if (file.size - flushed < PIECE_BYTES) continue
    flushed = file.size
    yield Buffer.concat(held.splice(0))
  }
  if (held.length > 0) yield Buffer.concat(held)
}

function entryFor(name: Buffer, { offset, checksum, packed, size }: Written, time: number): Buffer {
  const is64 = Math.max(offset, packed, size) >= MAX_32
  const short = (value: number): Field => [4, is64 ? MAX_32 : value]
  const extra = is64 ? record([2, 1], [2, 24], [8, size], [8, packed], [8, offset]) : record()
  return Buffer.concat([
    record([4, SIGNATURE.entry], [2, VERSION.madeOnUnix], [2, is64 ? VERSION.zip64 : VERSION.deflate]),
    record([2, FLAGS], [2, DEFLATE], [4, time], [4, checksum], short(packed), short(size)),
    record([2, name.length], [2, extra.length], [2, 0], [2, 0], [2, 0], [4, PLAIN_FILE], short(offset)),
    name,
    extra,
  ])
}

/** `size` and `offset` are those of the table of contents. */
function endRecords(count: number, size: number, offset: number): Buffer {
  const shortCount: Field = [2, Math.min(count, MAX_16)]
  const end = Buffer.concat([
    record([4, SIGNATURE.end], [2, 0], [2, 0], shortCount, shortCount),
    record([4, Math.min(size, MAX_32)], [4, Math.min(offset, MAX_32)], [2, 0]),
  ])
  if (count < MAX_16 && Math.max(size, offset) < MAX_32) return end
  return Buffer.concat([
    record([4, SIGNATURE.end64], [8, 44], [2, VERSION.madeOnUnix], [2, VERSION.zip64], [4, 0], [4, 0]),
    record([8, count], [8, count], [8, size], [8, offset]),
    record([4, SIGNATURE.locator64], [4, 0], [8, offset + size], [4, 1]),
    end,
  ])
}

function record(...fields: Field[]): Buffer {
  const bytes = Buffer.alloc(fields.reduce((sum, [width]) => sum + width, 0))
  let position = 0
  for (const [width, value] of fields) {
    if (width === 8) bytes.writeBigUInt64LE(BigInt(value), position)
    else bytes.writeUIntLE(value, position, width)
    position += width
  }
  return bytes
}

function dosTimeOf(date: Date): number {
  const day = (Math.max(0, date.getFullYear() - 1980) << 9) | ((date.getMonth() + 1) << 5) | date.getDate()
  return day * 2 ** 16 + ((date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1))
}
