// The full-text index, which is the one thing that each database does in its own way.
import { type RawBuilder, sql } from 'kysely'
import type { Phrase } from '../../base/search-words.ts'
import type { Database } from '../schema/index.ts'
import { isPostgres } from './dialect.ts'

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
