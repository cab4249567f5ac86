import type { Person } from '../../protocol/outline.ts'
import { newId } from '../ids.ts'
import type { Database } from './schema.ts'

export const PERSON_COLUMNS = ['participants.id', 'participants.name', 'participants.revision'] as const

/** The revision is in the avatar's path, so that a picture can be cached until it changes. */
export function toPerson({ id, name, revision }: { id: string; name: string; revision: number }): Person {
  return { id, name, avatar: `avatars/${id}/${revision}` }
}

export interface Looks {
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

  async change(id: string, looks: Partial<Looks>): Promise<Person> {
    const row = await this.database
      .updateTable('participants')
      .set((column) => ({ ...looks, revision: column('revision', '+', 1) }))
      .where('id', '=', id)
      .returning(['id', 'name', 'revision'])
      .executeTakeFirstOrThrow()
    return toPerson(row)
  }

  looksOf(id: string): Promise<Looks | undefined> {
    return this.database
      .selectFrom('participants')
      .select(['name', 'picture'])
      .where('id', '=', id)
      .executeTakeFirst()
  }
}
