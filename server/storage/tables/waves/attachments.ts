import { setImmediate } from 'node:timers/promises'
import type { Attachment } from '../../../../protocol/routes/messages.ts'
import { inParts } from '../../db/dialect.ts'
import { CHUNK_BYTES, inChunks, readInPages } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'

/** The files of waves. A file's row is inserted after its last chunk, and marks it as complete. */
export class Attachments {
  constructor(private readonly database: Database) {}

  /** Stores a file whole, or not at all. */
  async add(
    waveId: string,
    { id, name }: Omit<Attachment, 'size'>,
    content: AsyncIterable<Uint8Array>,
    uploadedBy: string,
  ): Promise<Attachment> {
    let position = 0
    let size = 0
    try {
      await inParts(this.database, `attachment ${waveId} ${id}`, async (database) => {
        for await (const bytes of inChunks(content)) {
          await database
            .insertInto('attachment_chunks')
            .values({ wave_id: waveId, attachment_id: id, position: position++, bytes })
            .execute()
          size += bytes.length
          await setImmediate()
        }
        await database
          .insertInto('attachments')
          .values({ wave_id: waveId, id, name, size, uploaded_by: uploadedBy, created_at: Date.now() })
          .execute()
      })
    } catch (error) {
      await this.remove(waveId, id)
      throw error
    }
    return { id, name, size }
  }

  async remove(waveId: string, id: string): Promise<void> {
    await this.database.deleteFrom('attachments').where('wave_id', '=', waveId).where('id', '=', id).execute()
    await this.database
      .deleteFrom('attachment_chunks')
      .where('wave_id', '=', waveId)
      .where('attachment_id', '=', id)
      .execute()
  }

  /** Drops the chunks of uploads that a crash cut short. */
  async deleteUnfinished(): Promise<void> {
    await this.database
      .deleteFrom('attachment_chunks')
      .where(({ not, exists, selectFrom }) =>
        not(
          exists(
            selectFrom('attachments')
              .select('id')
              .whereRef('attachments.wave_id', '=', 'attachment_chunks.wave_id')
              .whereRef('id', '=', 'attachment_id'),
          ),
        ),
      )
      .execute()
  }

  /** Includes the files of unsent drafts. Those must stay private to their uploader until a message refers to them. */
  async of(waveId: string): Promise<Map<string, Attachment>> {
    const rows = await readInPages<Attachment>((last, count) =>
      this.database
        .selectFrom('attachments')
        .select(['id', 'name', 'size'])
        .where('wave_id', '=', waveId)
        .where('id', '>', last?.id ?? '')
        .orderBy('id')
        .limit(count)
        .execute(),
    )
    return new Map(rows.map((row) => [row.id, row]))
  }

  find(waveId: string, id: string): Promise<Attachment | undefined> {
    return this.database
      .selectFrom('attachments')
      .select(['id', 'name', 'size'])
      .where('wave_id', '=', waveId)
      .where('id', '=', id)
      .executeTakeFirst()
  }

  async *read(waveId: string, id: string): AsyncGenerator<Uint8Array, void> {
    for (let position = 0; ; position++) {
      const { bytes } = await this.database
        .selectFrom('attachment_chunks')
        .select('bytes')
        .where('wave_id', '=', waveId)
        .where('attachment_id', '=', id)
        .where('position', '=', position)
        .executeTakeFirstOrThrow()
      yield bytes
      if (bytes.length < CHUNK_BYTES) return
    }
  }
}
