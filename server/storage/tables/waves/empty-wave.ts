import { sql } from 'kysely'
import { yieldToOtherWaves } from '../../../base/slices.ts'
import { CHUNK_BYTES, ROWS_PER_STATEMENT } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'

/**
 * The tables that can hold much of a wave, each before those that it refers to, with the rest of its key and the number
 * of rows to delete at a time. Deleting a person searches every table that can refer to one.
 */
const PARTS = [
  { table: 'attachment_chunks', owner: 'wave_id', key: 'attachment_id, position', rows: 4 },
  { table: 'attachments', owner: 'wave_id', key: 'id', rows: ROWS_PER_STATEMENT },
  // Taking a long message's words out of the search index is slow.
  { table: 'texts', owner: 'wave_id', key: 'post_id', rows: 1, only: sql`length(terms) > 500` },
  { table: 'texts', owner: 'wave_id', key: 'post_id', rows: 20 },
  { table: 'stills', owner: 'wave_id', key: 'subject, version', rows: 1 },
  { table: 'private_states', owner: 'wave_id', key: 'instance_id, participant_id', rows: 4 },
  { table: 'read_marks', owner: 'wave_id', key: 'participant_id, post_id', rows: 5 * ROWS_PER_STATEMENT },
  { table: 'activity', owner: 'wave_id', key: 'post_id', rows: ROWS_PER_STATEMENT },
  { table: 'clients', owner: 'wave_id', key: 'client', rows: ROWS_PER_STATEMENT },
  { table: 'sweeps', owner: 'wave_id', key: 'position', rows: 20 },
  { table: 'earlier_packages', owner: 'wave_id', key: 'instance_id, until', rows: ROWS_PER_STATEMENT },
  { table: 'instances', owner: 'wave_id', key: 'id', rows: ROWS_PER_STATEMENT },
  { table: 'absentees', owner: 'wave_id', key: 'participant_id', rows: ROWS_PER_STATEMENT },
  { table: 'participants', owner: 'imported_into', key: 'id', rows: 50 },
]

/** Deletes the bulk of a wave a few rows at a time. One statement would hold the server while SQLite overwrites it all. */
export async function emptyWave(database: Database, waveId: string): Promise<void> {
  await emptyLog(database, waveId)
  for (const { table, owner, key, rows, only = sql`true` } of PARTS) {
    const own = sql`${sql.id(table)} where ${sql.id(owner)} = ${waveId}`
    const some = sql`delete from ${own} and (${sql.raw(key)}) in (select ${sql.raw(key)} from ${own} and ${only} limit ${sql.lit(rows)})`
    while ((await some.execute(database)).numAffectedRows) await yieldToOtherWaves()
  }
}

async function emptyLog(database: Database, waveId: string): Promise<void> {
  for (;;) {
    const last = await database
      .selectFrom('log')
      .select(['version', sql<number>`length(bytes)`.as('size')])
      .where('wave_id', '=', waveId)
      .orderBy('version', 'desc')
      .limit(ROWS_PER_STATEMENT)
      .execute()
    let bytes = 0
    let first: number | undefined
    for (const { version, size } of last) {
      if (bytes >= CHUNK_BYTES) break
      bytes += size
      first = version
    }
    if (first === undefined) return
    await database.deleteFrom('log').where('wave_id', '=', waveId).where('version', '>=', first).execute()
    await yieldToOtherWaves()
  }
}
