import type { Database } from '../../schema/index.ts'

/**
 * Why an identity has no email: the provider sent none, called it unverified, did not say, or called it verified for a
 * personal account that the email's domain does not manage.
 */
export type EmailProblem = 'missing' | 'unverified' | 'unstated' | 'personal'

/** What the policy needs of a person's last sign-in, besides their email. */
export interface SignInClaims {
  emailProblem?: EmailProblem
  /** Google's `hd`: the organisation that manages the account. */
  hostedDomain?: string
  /** Of the groups that the policy `asked` about then, those that `claim` listed. No others are kept. */
  groups?: { claim: string; asked: string[]; held: string[]; problem?: 'missing' | 'tooMany' }
}

/** A person's `SignInClaims` are JSON in the `settings` table, under this prefix and their id. */
export const CLAIMS_PREFIX = 'claims:'

/** Someone as an identity provider knows them. Only the issuer and the subject say who they are. */
export interface Identity {
  issuer: string
  subject: string
  /** Only one that the provider has verified. */
  email: string | null
  claims?: SignInClaims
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

  /** Gives an identity to someone who has none, or brings the email and claims of its holder up to date. */
  async attach(participantId: string, { issuer, subject, email, claims = {} }: Identity): Promise<void> {
    await this.database
      .insertInto('identities')
      .values({ participant_id: participantId, issuer, subject, email })
      .onConflict((conflict) => conflict.columns(['issuer', 'subject']).doUpdateSet({ email }))
      .execute()
    const value = JSON.stringify(claims)
    await this.database
      .insertInto('settings')
      .values({ name: CLAIMS_PREFIX + participantId, value })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ value }))
      .execute()
  }

  async deleteClaims(participantId: string): Promise<void> {
    await this.database
      .deleteFrom('settings')
      .where('name', '=', CLAIMS_PREFIX + participantId)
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
