import { setImmediate } from 'node:timers/promises'
import type { Manifest } from '../../../../protocol/manifest.ts'
import { inParts, transact } from '../../db/dialect.ts'
import { CHUNK_BYTES, inChunks, pagesOf } from '../../db/pages.ts'
import type { Database, Schema } from '../../schema/index.ts'

const ROWS_PER_INSERT = 100

export interface PackageFile {
  path: string
  content: AsyncIterable<Uint8Array>
}

/** Gadget packages, which never change. A package's row is inserted after its last chunk, and marks it as complete. */
export class Packages {
  constructor(private readonly database: Database) {}

  async manifestOf(id: string): Promise<Manifest | undefined> {
    const row = await this.database
      .selectFrom('packages')
      .select('manifest')
      .where('id', '=', id)
      .executeTakeFirst()
    return row && (JSON.parse(row.manifest) as Manifest)
  }

  /** Stores a package whole, or not at all. Two calls with one id on one node must not overlap. */
  async add(
    id: string,
    manifest: Manifest,
    files: Iterable<PackageFile>,
    uploadedBy: string | null,
  ): Promise<void> {
    try {
      await inParts(this.database, `package ${id}`, async (database) => {
        // Another node may have stored it meanwhile.
        if (await new Packages(database).manifestOf(id)) return
        for await (const rows of inRows(id, files)) {
          await database.insertInto('package_chunks').values(rows).execute()
          await setImmediate()
        }
        await database
          .insertInto('packages')
          .values({ id, manifest: JSON.stringify(manifest), uploaded_by: uploadedBy, created_at: Date.now() })
          .execute()
      })
    } catch (error) {
      await this.deleteUnfinished(id)
      throw error
    }
  }

  /** Drops the chunks of uploads that never finished: one, or all that a crash left behind. */
  async deleteUnfinished(id?: string): Promise<void> {
    const unfinished = this.database
      .deleteFrom('package_chunks')
      .where('package_id', 'not in', this.database.selectFrom('packages').select('id'))
    await (id ? unfinished.where('package_id', '=', id) : unfinished).execute()
  }

  /** Takes back someone's upload, unless a wave or a gallery holds it. */
  async deleteIfUnused(id: string, uploadedBy: string): Promise<void> {
    await transact(this.database, `package ${id}`, async (transaction) => {
      let unused = transaction
        .deleteFrom('packages')
        .where('id', '=', id)
        .where('uploaded_by', '=', uploadedBy)
      for (const table of ['instances', 'earlier_packages', 'galleries'] as const)
        unused = unused.where('id', 'not in', transaction.selectFrom(table).select('package_id'))
      if (await unused.returning('id').executeTakeFirst())
        await new Packages(transaction).deleteUnfinished(id)
    })
  }

  async isBlocked(id: string): Promise<boolean> {
    const row = await this.database
      .selectFrom('blocked_packages')
      .select('package_id')
      .where('package_id', '=', id)
      .executeTakeFirst()
    return row !== undefined
  }

  async blockedAmong(ids: string[]): Promise<Set<string>> {
    const blocked = new Set<string>()
    for (const page of pagesOf([...new Set(ids)])) {
      const rows = await this.database
        .selectFrom('blocked_packages')
        .select('package_id')
        .where('package_id', 'in', page)
        .execute()
      for (const row of rows) blocked.add(row.package_id)
    }
    return blocked
  }

  async setBlocked(id: string, isBlocked: boolean): Promise<void> {
    await this.database.deleteFrom('blocked_packages').where('package_id', '=', id).execute()
    if (isBlocked) await this.database.insertInto('blocked_packages').values({ package_id: id }).execute()
  }

  async wavesUsing(id: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('instances')
      .select('wave_id')
      .distinct()
      .where('package_id', '=', id)
      .execute()
    return rows.map((row) => row.wave_id)
  }

  async pathsOf(id: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('package_chunks')
      .select('path')
      .where('package_id', '=', id)
      .where('position', '=', 0)
      .execute()
    return rows.map(({ path }) => path)
  }

  /** A file's bytes, a chunk at a time. There is at least one chunk if the file exists. */
  async *read(id: string, path: string): AsyncGenerator<Uint8Array, void> {
    for (let position = 0; ; position++) {
      const chunk = await this.database
        .selectFrom('package_chunks')
        .innerJoin('packages', 'packages.id', 'package_chunks.package_id')
        .select('bytes')
        .where('package_id', '=', id)
        .where('path', '=', path)
        .where('position', '=', position)
        .executeTakeFirst()
      if (chunk) yield chunk.bytes
      if (chunk?.bytes.length !== CHUNK_BYTES) return
    }
  }
}

async function* inRows(
  id: string,
  files: Iterable<PackageFile>,
): AsyncGenerator<Array<Schema['package_chunks']>> {
  let rows: Array<Schema['package_chunks']> = []
  let size = 0
  for (const { path, content } of files) {
    let position = 0
    for await (const bytes of inChunks(content)) {
      rows.push({ package_id: id, path, position: position++, bytes })
      size += bytes.length
      if (size < CHUNK_BYTES && rows.length < ROWS_PER_INSERT) continue
      yield rows
      rows = []
      size = 0
    }
  }
  if (rows.length > 0) yield rows
}
