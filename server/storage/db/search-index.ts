// The full-text index, which is the one thing that each database does in its own way.
import { setImmediate } from 'node:timers/promises'
import { type RawBuilder, sql } from 'kysely'
import type { Phrase } from '../../base/search-words.ts'
import type { Database } from '../schema/index.ts'
import { isPostgres, transact } from './dialect.ts'

/**
 * Terms are already normalised, so the tokenizer only has to split at spaces. Without secure-delete, the words of an
 * erased message would stay in the index until its pages happened to be merged.
 */
const FTS5 = [
  "create virtual table search using fts5(terms, content='texts', content_rowid='serial', tokenize='ascii', columnsize=0)",
  "insert into search (search, rank) values ('secure-delete', 1)",
  `create trigger texts_added after insert on texts begin
    insert into search (rowid, terms) values (new.serial, new.terms);
  end`,
  `create trigger texts_deleted after delete on texts begin
    insert into search (search, rowid, terms) values ('delete', old.serial, old.terms);
  end`,
  `create trigger texts_changed after update of terms on texts when old.terms <> new.terms begin
    insert into search (search, rowid, terms) values ('delete', old.serial, old.terms);
    insert into search (rowid, terms) values (new.serial, new.terms);
  end`,
]

/**
 * The vector has no positions, since PostgreSQL keeps too few for a long message. Phrases are matched against `terms`.
 */
const VECTOR = "array_to_tsvector(string_to_array(terms, ' '))"

export async function createSearchIndex(database: Database): Promise<void> {
  const statements = isPostgres(database) ? [`create index search on texts using gin (${VECTOR})`] : FTS5
  for (const statement of statements) await sql.raw(statement).execute(database)
}

/**
 * Secure-delete can leave a page of the index empty, which only version 5 of FTS5's format allows. The SQLite in libsql
 * (3.45.1) never records that version, as later ones do, so `pragma integrity_check` calls a sound index malformed.
 */
export async function markSecureDeleteFormat(database: Database): Promise<void> {
  if (isPostgres(database)) return
  const { rows } = await sql`select 1 from search_config where k = 'version' and v = 4`.execute(database)
  if (rows.length > 0) await sql`update search_config set v = 5 where k = 'version'`.execute(database)
}

/** Each is the key of a page of 4 KB, which has to be read. */
const KEYS_PER_TRANSACTION = 500

/**
 * FTS5 finds a page by a key in `search_idx`, which is the start of the page's first word, or all of it. Secure-delete
 * keeps that key for as long as the page has any word. This replaces each key that is no longer on its page by the word
 * that is now first there.
 */
export async function dropStaleKeys(database: Database): Promise<void> {
  if (isPostgres(database)) return
  type Key = { segid: number; term: Uint8Array; isStale: number; page: Uint8Array | null }
  let last: Pick<Key, 'segid' | 'term'> | undefined = { segid: 0, term: Uint8Array.of(0) }
  for (; last; await setImmediate()) {
    const after: RawBuilder<unknown> = sql`(${last.segid}, ${last.term})`
    last = await transact(database, undefined, async (transaction) => {
      // A page's id is made of its segment and its number, and the lowest bit of `pgno` is a flag.
      const { rows } = await sql<Key>`
        select segid, term, coalesce(instr(block, term), 0) = 0 as isStale, iif(instr(block, term), null, block) as page
        from search_idx left join search_data on id = (segid << 37) + (pgno >> 1)
        where (segid, term) > ${after} and length(term) > 0
        order by segid, term limit ${KEYS_PER_TRANSACTION}`.execute(transaction)
      for (const { segid, term, page } of rows.filter(({ isStale }) => isStale)) {
        const isThisKey = sql`segid = ${segid} and term = ${term}`
        const word = page && firstWordOn(page)
        // A merge that is under way deletes pages, and leaves their keys until it ends.
        const change = word ? sql`update search_idx set term = ${word}` : sql`delete from search_idx`
        await sql`${change} where ${isThisKey}`.execute(transaction)
      }
      return rows.length === KEYS_PER_TRANSACTION ? rows.at(-1) : undefined
    })
  }
}

/**
 * Bytes 2 and 3 of a page give the offset of its footer, which begins with the offset of the first word. That word is
 * stored whole, after its length.
 */
function firstWordOn(page: Uint8Array): Buffer | undefined {
  const bytes = Buffer.from(page)
  let offset = bytes.readUInt16BE(2)
  if (offset >= bytes.length) return undefined
  const readVarint = (): number => {
    for (let value = 0; ; ) {
      const byte = bytes.readUInt8(offset++)
      value = value * 128 + (byte & 127)
      if (byte < 128) return value
    }
  }
  offset = readVarint()
  const length = readVarint()
  return bytes.subarray(offset, offset + length)
}

interface Matches {
  /** Has the columns of `texts`. */
  source: RawBuilder<unknown>
  condition: RawBuilder<unknown>
  /** A text's serial, in the form by which the index can order them. */
  serial: RawBuilder<number>
}

/** Terms contain no quotes or backslashes, so quoting them is enough to keep user input out of the query syntax. */
export function matchesOf(database: Database, phrases: Phrase[]): Matches {
  if (isPostgres(database)) {
    const query = phrases.flatMap(({ terms, isPrefix }) =>
      terms.map((term) => `'${term}'${isPrefix ? ':*' : ''}`),
    )
    const inOrder = phrases
      .filter(({ terms }) => terms.length > 1)
      .map(({ terms }) => sql`strpos(' ' || terms || ' ', ${` ${terms.join(' ')} `}) > 0`)
    const condition = sql.join(
      [sql`${sql.raw(VECTOR)} @@ cast(${query.join(' & ')} as tsquery)`, ...inOrder],
      sql` and `,
    )
    return { source: sql`texts`, condition, serial: sql`serial` }
  }
  const query = phrases.map(({ terms, isPrefix }) => `"${terms.join(' ')}"${isPrefix ? '*' : ''}`).join(' ')
  return {
    source: sql`search cross join texts on texts.serial = search.rowid`,
    condition: sql`search match ${query}`,
    serial: sql`search.rowid`,
  }
}
