import type { InferResult } from 'kysely'
import { sql } from 'kysely'
import { type Absentee, IMPORTED_PREFIX, type Person } from '../../../../protocol/outline.ts'
import { newId } from '../../../base/ids.ts'
import { readInPages } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'

export const PERSON_COLUMNS = [
  'participants.id',
  'participants.name',
  'participants.revision',
  sql<number>`(case when participants.picture is null then 0 else 1 end)`.as('pictures'),
  sql<number>`(select count(*) from identities where identities.participant_id = participants.id)`.as(
    'identities',
  ),
  sql<number>`(select count(*) from robots where robots.participant_id = participants.id)`.as('robots'),
] as const

interface PersonRow {
  id: string
  name: string
  revision: number
  pictures?: number
  identities?: number
  robots?: number
}

/** The revision is in the avatar's path, so that a picture can be cached until it changes. */
export function toPerson({ id, name, revision, pictures, identities, robots }: PersonRow): Person {
  return {
    id,
    name,
    avatar: `avatars/${id}/${revision}`,
    ...(pictures ? { hasPicture: true } : {}),
    ...(identities ? { isSignedIn: true } : {}),
    ...(robots ? { isRobot: true } : {}),
  }
}

export interface Profile {
  name: string
  /** `null` stands for the generated avatar. */
  picture: Uint8Array | null
}

export class People {
  constructor(private readonly database: Database) {}

  async create(name: string): Promise<Person> {
    const row = { id: newId(), name, picture: null, revision: 1, created_at: Date.now() }
    await this.database.insertInto('participants').values(row).execute()
    return toPerson(row)
  }

  /**
   * Creates a placeholder person for an author of an imported wave. They cannot sign in, and are deleted with the wave.
   * Absentees are listed by `createdAt`.
   */
  async import(
    waveId: string,
    name: string,
    knownAs: string | undefined,
    createdAt: number,
  ): Promise<string> {
    const id = IMPORTED_PREFIX + newId()
    await this.database
      .insertInto('participants')
      .values({ id, name, revision: 1, imported_into: waveId, created_at: createdAt })
      .execute()
    await this.database
      .insertInto('absentees')
      .values({ wave_id: waveId, participant_id: id, known_as: knownAs })
      .execute()
    return id
  }

  async absentFrom(waveId: string): Promise<Absentee[]> {
    const all = this.database
      .selectFrom('absentees')
      .innerJoin('participants', 'participants.id', 'absentees.participant_id')
      .select([...PERSON_COLUMNS, 'known_as', 'participants.created_at'])
      .where('wave_id', '=', waveId)
      .orderBy('participant_id')
    const rows = await readInPages<InferResult<typeof all>[number]>((last, count) =>
      all
        .where('participant_id', '>', last?.id ?? '')
        .limit(count)
        .execute(),
    )
    rows.sort((a, b) => a.created_at - b.created_at)
    return rows.map((row) => ({ ...toPerson(row), knownAs: row.known_as ?? undefined }))
  }

  async changeKnownAs(waveId: string, from: string, to: string): Promise<void> {
    await this.database
      .updateTable('absentees')
      .set({ known_as: to })
      .where('wave_id', '=', waveId)
      .where('known_as', '=', from)
      .execute()
  }

  async change(id: string, profile: Partial<Profile>): Promise<Person> {
    await this.database
      .updateTable('participants')
      .set((column) => ({ ...profile, revision: column('revision', '+', 1) }))
      .where('id', '=', id)
      .execute()
    return toPerson(
      await this.database
        .selectFrom('participants')
        .select(PERSON_COLUMNS)
        .where('id', '=', id)
        .executeTakeFirstOrThrow(),
    )
  }

  profileOf(id: string): Promise<Profile | undefined> {
    return this.database
      .selectFrom('participants')
      .select(['name', 'picture'])
      .where('id', '=', id)
      .executeTakeFirst()
  }
}
