import { type Expression, type RawBuilder, sql, type Updateable } from 'kysely'
import type { Quota } from '../../../../protocol/admin.ts'
import type { Database, Schema } from '../../schema/index.ts'
import { CLAIMS_PREFIX, type SignInClaims } from './identities.ts'

/** All that the policy needs to know of someone. */
export interface AccountStatus {
  /** The identity provider that they signed in with, or `null` for a guest. */
  issuer: string | null
  email: string | null
  /** `null` for a guest, and for someone who last signed in under the first release, which kept none. */
  claims: SignInClaims | null
  isAdmin: boolean
  isBlocked: boolean
  /** Whether they have been deleted, or were a guest who has been merged into an account. */
  isGone: boolean
  isInAWave: boolean
  /** Whoever made them, if they are a robot. */
  maker: string | null
  quota: Quota
}

/** Blocking a person blocks their robots too. */
export function isSelfOrMakerBlocked(id: Expression<string>): RawBuilder<boolean> {
  return sql`exists (select 1 from standings where is_blocked = 1
    and standings.participant_id in (${id}, (select made_by from robots where robots.participant_id = ${id})))`
}

export function wavesOwnedBy(id: Expression<string>): RawBuilder<number> {
  return sql`(select count(*) from members where members.participant_id = ${id} and role = 'owner')`
}

/** Their attachments and their robots', and the packages that they were the first to upload. */
export function storageUsedBy(id: Expression<string>): RawBuilder<number> {
  return sql`(
    (select coalesce(sum(size), 0) from attachments where uploaded_by = ${id})
    + (select coalesce(sum(size), 0) from robots join attachments on uploaded_by = robots.participant_id where made_by = ${id})
    + (select coalesce(sum(length(bytes)), 0) from packages join package_chunks on package_id = packages.id where uploaded_by = ${id}))`
}

/** What admins have decided about people. */
export class AccountStatuses {
  constructor(private readonly database: Database) {}

  /** Returns `undefined` for an unknown id, and for the author of an imported wave. */
  async of(id: string): Promise<AccountStatus | undefined> {
    const row = await this.database
      .selectFrom('participants')
      .leftJoin('standings', 'standings.participant_id', 'participants.id')
      .leftJoin('identities', 'identities.participant_id', 'participants.id')
      .leftJoin('robots', 'robots.participant_id', 'participants.id')
      .select(['issuer', 'email', 'made_by', 'is_admin', 'is_blocked', 'is_deleted', 'merged_into'])
      .select(['quota_waves', 'quota_storage'])
      .select(({ selectFrom }) =>
        selectFrom('members').select('wave_id').where('members.participant_id', '=', id).limit(1).as('wave'),
      )
      .select(({ selectFrom }) =>
        selectFrom('settings')
          .select('value')
          .where('settings.name', '=', CLAIMS_PREFIX + id)
          .as('claims'),
      )
      .where('participants.id', '=', id)
      .where('imported_into', 'is', null)
      .executeTakeFirst()
    return (
      row && {
        issuer: row.issuer,
        email: row.email,
        claims: row.claims === null ? null : (JSON.parse(row.claims) as SignInClaims),
        isAdmin: row.is_admin === 1,
        isBlocked: row.is_blocked === 1,
        isGone: row.is_deleted === 1 || row.merged_into !== null,
        isInAWave: row.wave !== null,
        maker: row.made_by,
        quota: { waves: row.quota_waves, storage: row.quota_storage },
      }
    )
  }

  async set(id: string, changes: Omit<Updateable<Schema['standings']>, 'participant_id'>): Promise<void> {
    await this.database
      .insertInto('standings')
      .values({ ...changes, participant_id: id })
      .onConflict((conflict) => conflict.column('participant_id').doUpdateSet(changes))
      .execute()
  }

  usageOf(id: string): Promise<Record<keyof Quota, number>> {
    return this.database
      .selectNoFrom(({ val }) => [wavesOwnedBy(val(id)).as('waves'), storageUsedBy(val(id)).as('storage')])
      .executeTakeFirstOrThrow()
  }
}
