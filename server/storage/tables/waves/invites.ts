import { Refusal } from '../../../../protocol/refusal.ts'
import { atLeast, type Role } from '../../../../protocol/roles.ts'
import type { InvitePreview } from '../../../../protocol/routes/waves.ts'
import { newSecret } from '../../../base/ids.ts'
import { transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import { Waves } from './waves.ts'

export interface StoredInvite {
  code: string
  role: Role
  expiresAt: number | null
}

/** Codes are stored unhashed, so that an owner can show a link again. */
export class Invites {
  constructor(private readonly database: Database) {}

  async create(
    waveId: string,
    createdBy: string,
    role: Role,
    expiresAt: number | null,
  ): Promise<StoredInvite> {
    const code = newSecret()
    await this.database
      .insertInto('invites')
      .values({
        code,
        wave_id: waveId,
        role,
        created_by: createdBy,
        created_at: Date.now(),
        expires_at: expiresAt,
      })
      .execute()
    return { code, role, expiresAt }
  }

  /** The links of a wave that still work, oldest first. */
  of(waveId: string): Promise<StoredInvite[]> {
    return this.database
      .selectFrom('invites')
      .select(['code', 'role', 'expires_at as expiresAt'])
      .where('wave_id', '=', waveId)
      .where((is) => is('expires_at', 'is', null).or('expires_at', '>', Date.now()))
      .orderBy('created_at')
      .execute()
  }

  async revoke(waveId: string, code: string): Promise<void> {
    const { numDeletedRows } = await this.database
      .deleteFrom('invites')
      .where('wave_id', '=', waveId)
      .where('code', '=', code)
      .executeTakeFirstOrThrow()
    if (numDeletedRows === 0n) throw new Refusal('missing', 'This wave has no such invite link.')
  }

  /** Looks an invite up, or refuses it as unknown or expired. */
  async follow(code: string): Promise<InvitePreview & { waveId: string }> {
    const row = await this.database
      .selectFrom('invites')
      .innerJoin('waves', 'waves.id', 'invites.wave_id')
      .innerJoin('participants', 'participants.id', 'invites.created_by')
      .select(['wave_id as waveId', 'title', 'role', 'name as invitedBy', 'expires_at as expiresAt'])
      .where('code', '=', code)
      .executeTakeFirst()
    if (!row)
      throw new Refusal('missing', 'This invite link is mistyped or has been revoked. Ask for a new one.')
    const { expiresAt, ...invite } = row
    if (expiresAt !== null && expiresAt <= Date.now()) {
      throw new Refusal('gone', 'This invite link has expired. Ask for a new one.')
    }
    return invite
  }

  /** Lets a person in, or raises their role. It never lowers one. */
  async accept(code: string, participantId: string): Promise<{ waveId: string; role: Role }> {
    const { waveId } = await this.follow(code)
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const waves = new Waves(transaction)
      const { role } = await new Invites(transaction).follow(code)
      const current = await waves.roleOf(waveId, participantId)
      const spent = await transaction
        .selectFrom('spent_invites')
        .select('code')
        .where('code', '=', code)
        .where('participant_id', '=', participantId)
        .executeTakeFirst()
      if (current && (spent || atLeast(current, role))) return { waveId, role: current }
      if (spent)
        throw new Refusal('forbidden', 'You were removed from this wave. Ask an owner for a new link.')
      await waves.admit(waveId, participantId, role)
      return { waveId, role }
    })
  }
}
