import { sql } from 'kysely'
import type { Person } from '../../../../protocol/outline.ts'
import { hashSecret, newId, newSecret } from '../../../base/ids.ts'
import { pagesOf } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'
import { isSelfOrMakerBlocked } from './account-statuses.ts'
import { PERSON_COLUMNS, toPerson } from './people.ts'

const DEVICE_LINK_LIFETIME_MS = 10 * 60_000

/** The label of a placeholder session that exists only to own a device link. Nobody has its token. */
const FIRST_LINK = 'A link from the command line'

const IS_BLOCKED = isSelfOrMakerBlocked(sql.ref('sessions.participant_id'))

/** One device on which a person is signed in. */
export interface Session {
  id: string
  person: Person
}

/** Tokens and link codes are handed out once and kept only as hashes. */
export class Sessions {
  constructor(private readonly database: Database) {}

  /** Returns the new session's token. */
  async start(participantId: string, label: string): Promise<string> {
    const token = newSecret()
    await this.database
      .insertInto('sessions')
      .values({
        id: newId(),
        token_hash: hashSecret(token),
        participant_id: participantId,
        label,
        created_at: Date.now(),
      })
      .execute()
    return token
  }

  async find(token: string): Promise<Session | 'blocked' | undefined> {
    const row = await this.database
      .selectFrom('sessions')
      .innerJoin('participants', 'participants.id', 'sessions.participant_id')
      .select([...PERSON_COLUMNS, 'sessions.id as sessionId', IS_BLOCKED.as('isBlocked')])
      .where('token_hash', '=', hashSecret(token))
      .executeTakeFirst()
    if (row?.isBlocked) return 'blocked'
    return row && { id: row.sessionId, person: toPerson(row) }
  }

  of(participantId: string): Promise<Array<{ id: string; label: string; createdAt: number }>> {
    return this.database
      .selectFrom('sessions')
      .select(['id', 'label', 'created_at as createdAt'])
      .where('participant_id', '=', participantId)
      .orderBy('created_at')
      .execute()
  }

  /** Which of these sessions no longer exist, or belong to someone who is blocked. */
  async endedAmong(ids: string[]): Promise<string[]> {
    const ended = new Set(ids)
    for (const page of pagesOf(ids)) {
      for (const { id } of await this.database
        .selectFrom('sessions')
        .select('id')
        .where('id', 'in', page)
        .where(({ not }) => not(IS_BLOCKED))
        .execute())
        ended.delete(id)
    }
    return [...ended]
  }

  /** Ends one of a person's sessions, all but one, or all, with the links they made. Returns the ids ended. */
  async end(participantId: string, which: { only: string } | { except: string } | 'all'): Promise<string[]> {
    const all = this.database.deleteFrom('sessions').where('participant_id', '=', participantId)
    const chosen =
      which === 'all'
        ? all
        : all.where((is) => ('only' in which ? is('id', '=', which.only) : is('id', '!=', which.except)))
    const rows = await chosen.returning('id').execute()
    return rows.map(({ id }) => id)
  }

  async createLink(sessionId: string): Promise<{ code: string; expiresAt: number }> {
    const link = { code: newSecret(), expiresAt: Date.now() + DEVICE_LINK_LIFETIME_MS }
    await this.database.deleteFrom('device_links').where('expires_at', '<=', Date.now()).execute()
    await this.database
      .insertInto('device_links')
      .values({ code_hash: hashSecret(link.code), session_id: sessionId, expires_at: link.expiresAt })
      .execute()
    return link
  }

  /** A link for someone who has no device yet. */
  async createFirstLink(participantId: string): Promise<{ code: string }> {
    return this.createLink(((await this.find(await this.start(participantId, FIRST_LINK))) as Session).id)
  }

  /** The person whom a device link signs in, if the link is valid. */
  async previewLink(code: string): Promise<Person | undefined> {
    const row = await this.database
      .selectFrom('device_links')
      .innerJoin('sessions', 'sessions.id', 'device_links.session_id')
      .innerJoin('participants', 'participants.id', 'sessions.participant_id')
      .select(PERSON_COLUMNS)
      .where('code_hash', '=', hashSecret(code))
      .where('expires_at', '>', Date.now())
      .where(({ not }) => not(IS_BLOCKED))
      .executeTakeFirst()
    return row && toPerson(row)
  }

  /** Consumes a link. If two callers race, only the one whose delete finds the row gets the person. */
  async spendLink(code: string): Promise<Person | undefined> {
    const person = await this.previewLink(code)
    if (!person) return undefined
    const { numDeletedRows } = await this.database
      .deleteFrom('device_links')
      .where('code_hash', '=', hashSecret(code))
      .executeTakeFirstOrThrow()
    await this.database
      .deleteFrom('sessions')
      .where('participant_id', '=', person.id)
      .where('label', '=', FIRST_LINK)
      .execute()
    return numDeletedRows > 0 ? person : undefined
  }
}
