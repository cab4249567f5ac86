// A backup is a signature, blocks, and the SHA-256 of all that. A block is a 32-bit length and one value in lib0's
// encoding. The first block is the header, and the others are the pages.

import { createHash } from 'node:crypto'
import { rmSync } from 'node:fs'
import { type FileHandle, open } from 'node:fs/promises'
import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import { MiB } from '../../../protocol/limits.ts'
import { newId } from '../../base/ids.ts'
import { StartupError } from '../../base/startup-error.ts'
import { refuseNewer } from '../db/migrate.ts'
import { MIGRATIONS } from '../migrations/index.ts'
import type { Dump, DumpPage } from './dump.ts'
import { renameDurably } from './durable.ts'
import { withProgress } from './progress.ts'

const SIGNATURE = Buffer.from('Wavehost backup\n')
const LENGTH_BYTES = 4
const CHECKSUM_BYTES = 32

/** Writes to a temporary file, and renames it once it is complete and on disk. Returns its size. */
export async function writeBackup(path: string, { pages, ...header }: Dump): Promise<number> {
  const partial = `${path}.${newId().slice(0, 6)}.partial`
  const file = await open(partial, 'wx', 0o600)
  const discard = (): void => rmSync(partial, { force: true })
  process.once('exit', discard)
  const hash = createHash('sha256')

  async function write(bytes: Uint8Array): Promise<void> {
    hash.update(bytes)
    await file.appendFile(bytes)
  }
  async function writeBlock(value: object): Promise<void> {
    const encoder = encoding.createEncoder()
    encoding.writeUint32(encoder, 0)
    encoding.writeAny(encoder, value as encoding.AnyEncodable)
    encoding.setUint32(encoder, 0, encoding.length(encoder) - LENGTH_BYTES)
    await write(encoding.toUint8Array(encoder))
  }

  try {
    await write(SIGNATURE)
    await writeBlock(header)
    for await (const page of pages) await writeBlock(page)
    await file.appendFile(hash.digest())
    const { size } = await file.stat()
    await file.close()
    await renameDurably(partial, path)
    return size
  } finally {
    await file.close()
    process.off('exit', discard)
    discard()
  }
}

async function bytesAt(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position)
  return buffer.subarray(0, bytesRead)
}

async function isSigned(file: FileHandle): Promise<boolean> {
  return (await file.stat()).isFile() && SIGNATURE.equals(await bytesAt(file, 0, SIGNATURE.length))
}

export async function isBackup(path: string): Promise<boolean> {
  const file = await open(path)
  return isSigned(file).finally(() => file.close())
}

async function matchesChecksum(file: FileHandle, end: number): Promise<boolean> {
  if (end <= SIGNATURE.length) return false
  async function* pieces(): AsyncGenerator<Buffer> {
    for (let start = 0; start < end; start += MiB) yield bytesAt(file, start, Math.min(MiB, end - start))
  }
  const hash = createHash('sha256')
  for await (const piece of withProgress('Checking', end, pieces(), ({ length }) => length))
    hash.update(piece)
  return hash.digest().equals(await bytesAt(file, end, CHECKSUM_BYTES))
}

async function* blocksIn(file: FileHandle, end: number): AsyncGenerator<unknown> {
  for (let position = SIGNATURE.length; position < end; ) {
    const length = (await bytesAt(file, position, LENGTH_BYTES)).readUInt32LE()
    yield decoding.readAny(decoding.createDecoder(await bytesAt(file, position + LENGTH_BYTES, length)))
    position += LENGTH_BYTES + length
  }
}

/** Calls `work` only if the whole file matches its checksum, and this version can read its format. */
export async function withBackup<Result>(
  path: string,
  work: (dump: Dump) => Promise<Result>,
): Promise<Result> {
  const file = await open(path)
  try {
    if (!(await isSigned(file)))
      throw new StartupError(`${path} is not a Wavehost backup, so give a file that wavehost backup wrote.`)
    const end = (await file.stat()).size - CHECKSUM_BYTES
    if (!(await matchesChecksum(file, end))) {
      throw new StartupError(
        `${path} is damaged or cut short, so copy it again or use another backup. Nothing was changed.`,
      )
    }
    const blocks = blocksIn(file, end)
    const header = (await blocks.next()).value as Omit<Dump, 'pages'>
    refuseNewer('backup', header.format, MIGRATIONS)
    return await work({ ...header, pages: blocks as AsyncIterable<DumpPage> })
  } finally {
    await file.close()
  }
}
