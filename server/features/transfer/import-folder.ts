// Where an uploaded zip waits while it is imported, and how much room the disk has for it.
import { constants } from 'node:fs'
import { access, type FileHandle, open, readdir, rm, statfs } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { formatAmount, formatSize, MiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { newId } from '../../base/ids.ts'
import type { ZipSource } from '../../base/zip.ts'

/** What an import must leave free, so that other waves can go on saving. */
const SPARE_DISK_BYTES = 64 * MiB

const TEMPORARY_NAME = /^wavehost-import-[\da-z]+\.tmp$/

export class ImportFolder {
  private constructor(private readonly path: string) {}

  /**
   * The data folder is preferred, since the system's temporary folder is often in memory. A node on PostgreSQL may have
   * none that it can write to.
   */
  static async open(data: string): Promise<ImportFolder> {
    const path = await access(data, constants.W_OK).then(() => data, tmpdir)
    // A crash between creating a file and unlinking it leaves an empty one. Failing to remove that must not stop a start.
    for (const name of await readdir(path).catch(() => []))
      if (TEMPORARY_NAME.test(name)) await rm(join(path, name)).catch(() => {})
    return new ImportFolder(path)
  }

  /** Refuses unless the disk can take this much more. */
  async checkRoom(bytes: number): Promise<void> {
    const { bavail, blocks, bsize } = await statfs(this.path)
    // Some network file systems report no size at all.
    if (blocks === 0 || bytes + SPARE_DISK_BYTES <= bavail * bsize) return
    throw new Refusal(
      'tooLarge',
      `That is over the server's free disk space. The import needs ${formatSize(bytes)} more, and must leave ${formatAmount(SPARE_DISK_BYTES)} free.`,
    )
  }

  /**
   * Saves `content`, and lends it to `work`. The file is unlinked before its first byte is written, so the system frees
   * it when it is closed, or when the process dies.
   */
  async withFile<Result>(
    content: AsyncIterable<Uint8Array>,
    work: (source: ZipSource) => Promise<Result>,
  ): Promise<Result> {
    const path = join(this.path, `wavehost-import-${newId()}.tmp`)
    const file = await open(path, 'wx+', 0o600)
    try {
      await rm(path, { force: true })
      for await (const piece of content) await file.writeFile(piece)
      return await work(sourceIn(file, (await file.stat()).size))
    } finally {
      await file.close()
    }
  }
}

function sourceIn(file: FileHandle, size: number): ZipSource {
  return {
    size,
    async read(position, length) {
      const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position)
      return buffer.subarray(0, bytesRead)
    },
  }
}
