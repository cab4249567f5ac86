import { createReadStream } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { KiB } from '../../protocol/limits.ts'
import { decodeText } from './text-encoding.ts'

const PIECE_BYTES = 256 * KiB

/** Reads a file in small pieces, so that other work can run between them however large the file is. */
export type Content = () => AsyncIterable<Uint8Array>

/** Files by path, each read only when it is asked for. */
export type Files = Map<string, Content>

export function contentOf(bytes: Uint8Array): Content {
  return async function* () {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      yield bytes.subarray(start, start + PIECE_BYTES)
      await setImmediate()
    }
  }
}

/** A file's text, cut off after `maxBytes`. */
export async function readStart(
  content: Content,
  maxBytes: number,
): Promise<{ text: string; isWhole: boolean }> {
  const pieces: Uint8Array[] = []
  let size = 0
  for await (const piece of content()) {
    pieces.push(piece)
    size += piece.length
    if (size > maxBytes) break
  }
  return { text: decodeText(Buffer.concat(pieces, Math.min(size, maxBytes))), isWhole: size <= maxBytes }
}

/** The files in a folder and under it. Symbolic links are left out, as they are from a zip. */
export async function filesIn(
  folder: string,
  isWanted = (_path: string): boolean => true,
  under = '',
): Promise<Files> {
  const files: Files = new Map()
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = under + entry.name.normalize('NFC')
    const location = join(folder, entry.name)
    if (!isWanted(path)) continue
    if (entry.isFile()) files.set(path, () => createReadStream(location))
    if (entry.isDirectory())
      for (const file of await filesIn(location, isWanted, `${path}/`)) files.set(...file)
  }
  return files
}
