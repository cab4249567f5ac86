import type { Database } from '../../schema/index.ts'

/** Someone as an identity provider knows them. Only the issuer and the subject say who they are. */
export interface Identity {
  issuer: string
  subject: string
  /** Only one that the provider has verified. */
  email: string | null
}

export class Identities {
  constructor(private readonly database: Database) {}

  async holderOf({ issuer, subject }: Identity): Promise<string | undefined> {
    const row = await this.database
      .selectFrom('identities')
      .select('participant_id')
      .where('issuer', '=', issuer)
      .where('subject', '=', subject)
      .executeTakeFirst()
    return row?.participant_id
  }

  /** Gives an identity to someone who has none, or brings the email of its holder up to date. */
  async attach(participantId: string, { issuer, subject, email }: Identity): Promise<void> {
    await this.database
      .insertInto('identities')
      .values({ participant_id: participantId, issuer, subject, email })
      .onConflict((conflict) => conflict.columns(['issuer', 'subject']).doUpdateSet({ email }))
      .execute()
  }

  async withEmail(email: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('identities')
      .select('participant_id')
      .where(({ fn }) => fn('lower', ['email']), '=', email.toLowerCase())
      .execute()
    return rows.map((row) => row.participant_id)
  }
}
