import type { Database } from './schema.ts'

/** Which participants are robots, and whose. */
export class Robots {
  constructor(private readonly database: Database) {}

  /** The id of whoever made this participant, or `undefined` if it is no robot. */
  async makerOf(participantId: string): Promise<string | undefined> {
    const row = await this.database
      .selectFrom('robots')
      .select('made_by')
      .where('participant_id', '=', participantId)
      .executeTakeFirst()
    return row?.made_by
  }
}
