import type { Participant } from '../../../../protocol/outline.ts'
import { Refusal } from '../../../../protocol/refusal.ts'
import { atLeast, ROLES, type Role } from '../../../../protocol/roles.ts'
import { newId } from '../../../base/ids.ts'
import { isPostgres, transact } from '../../db/dialect.ts'
import type { Database } from '../../schema/index.ts'
import { PERSON_COLUMNS, toPerson } from '../people/people.ts'
import { SearchTexts, TITLE } from '../search/search-texts.ts'
import { emptyWave } from './empty-wave.ts'

const MAX_IMPORT_MS = 24 * 60 * 60_000

/** The `created_at` of a wave that is being deleted. It makes the wave old enough for `deleteUnfinished`. */
const ABANDONED = 0

/** Waves and who is in them. */
export class Waves {
  constructor(private readonly database: Database) {}

  /** Omit `ownerId` for a wave that is still being built. Nobody can see it, and `deleteUnfinished` drops it. */
  async create(title: string, ownerId?: string): Promise<string> {
    const id = newId()
    await transact(this.database, undefined, async (transaction) => {
      const time = Date.now()
      await transaction.insertInto('waves').values({ id, title, created_at: time }).execute()
      await new SearchTexts(transaction).put(id, [{ postId: TITLE, author: null, time, text: title }])
      if (ownerId) await new Waves(transaction).admit(id, ownerId, 'owner')
    })
    return id
  }

  /** Drops the imports and deletions that a crash cut short. In a cluster, a recent one may be another node's work. */
  async deleteUnfinished(): Promise<void> {
    await this.database
      .deleteFrom('waves')
      .where('id', 'not in', this.database.selectFrom('members').select('wave_id'))
      .where('created_at', '<=', Date.now() - (isPostgres(this.database) ? MAX_IMPORT_MS : 0))
      .execute()
  }

  /** Counts a change to the roster, so that other nodes know to load it again. Returns whether the wave exists. */
  async revise(id: string): Promise<boolean> {
    const { numUpdatedRows } = await this.database
      .updateTable('waves')
      .set((column) => ({ revision: column('revision', '+', 1) }))
      .where('id', '=', id)
      .where('created_at', '<>', ABANDONED)
      .executeTakeFirstOrThrow()
    return numUpdatedRows > 0n
  }

  async titleOf(id: string): Promise<string | undefined> {
    const row = await this.database
      .selectFrom('waves')
      .select('title')
      .where('id', '=', id)
      .executeTakeFirst()
    return row?.title
  }

  async rename(id: string, title: string): Promise<void> {
    await transact(this.database, undefined, async (transaction) => {
      await transaction.updateTable('waves').set({ title }).where('id', '=', id).execute()
      await new SearchTexts(transaction).put(id, [
        { postId: TITLE, author: null, time: Date.now(), text: title },
      ])
    })
  }

  /** Foreign keys cascade the deletion to everything that belongs to the wave. */
  /**
   * Shuts everyone out of a wave for good, and so deletes it as far as anyone can tell. `deleteInParts` then removes
   * its rows, or after a crash `deleteUnfinished` does.
   */
  async abandon(id: string): Promise<void> {
    for (const table of ['invites', 'publications', 'members'] as const)
      await this.database.deleteFrom(table).where('wave_id', '=', id).execute()
    await this.database.updateTable('waves').set({ created_at: ABANDONED }).where('id', '=', id).execute()
  }

  /** Deletes a wave that has no members, without holding the server for long. */
  async deleteInParts(id: string): Promise<void> {
    await emptyWave(this.database, id)
    await this.database.deleteFrom('waves').where('id', '=', id).execute()
  }

  async idsOf(participantId: string): Promise<string[]> {
    const rows = await this.database
      .selectFrom('members')
      .select('wave_id')
      .where('participant_id', '=', participantId)
      .execute()
    return rows.map(({ wave_id }) => wave_id)
  }

  async participantsOf(waveId: string): Promise<Participant[]> {
    const rows = await this.database
      .selectFrom('members')
      .innerJoin('participants', 'participants.id', 'members.participant_id')
      .select([...PERSON_COLUMNS, 'role'])
      .where('wave_id', '=', waveId)
      .orderBy('position')
      .orderBy('participants.id')
      .execute()
    return rows.map((row) => ({ ...toPerson(row), role: row.role }))
  }

  async roleOf(waveId: string, participantId: string): Promise<Role | undefined> {
    const row = await this.database
      .selectFrom('members')
      .select('role')
      .where('wave_id', '=', waveId)
      .where('participant_id', '=', participantId)
      .executeTakeFirst()
    return row?.role
  }

  /** Puts a person in the wave with this role, whether or not they were in it. */
  async admit(waveId: string, participantId: string, role: Role): Promise<void> {
    const position = this.database
      .selectFrom('members')
      .select((column) =>
        column(column.fn.coalesce(column.fn.max('position'), column.lit(0)), '+', 1).as('next'),
      )
      .where('wave_id', '=', waveId)
    await this.database
      .insertInto('members')
      .values({ wave_id: waveId, participant_id: participantId, role, position, joined_at: Date.now() })
      .onConflict((conflict) => conflict.columns(['wave_id', 'participant_id']).doUpdateSet({ role }))
      .execute()
    await this.database
      .deleteFrom('absentees')
      .where('wave_id', '=', waveId)
      .where('participant_id', '=', participantId)
      .execute()
  }

  /**
   * Changes a participant's role, or with `null` removes them. The wave's existing invites stop working for them, so
   * that they cannot undo the decision by opening one again. That does not apply to someone who leaves by choice.
   */
  setRole(waveId: string, participantId: string, role: Role | null, decidedBy: string): Promise<void> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const waves = new Waves(transaction)
      if (!(await waves.roleOf(waveId, participantId))) {
        throw new Refusal('missing', 'That person is not in this wave.')
      }
      if (role) await waves.admit(waveId, participantId, role)
      else await waves.removeMember(waveId, participantId)

      const remaining = await waves.participantsOf(waveId)
      if (remaining.some((participant) => participant.isRobot && participant.role === 'owner'))
        throw new Refusal('conflict', 'A robot cannot own a wave. The most that it can be is an editor.')
      if (!remaining.some((participant) => participant.role === 'owner')) {
        throw new Refusal('conflict', 'A wave needs an owner, so make someone else one first.')
      }
      if (decidedBy !== participantId) await waves.spendInvites(waveId, participantId)
    })
  }

  /**
   * Moves a guest's membership to the account that they have signed in to, unless an owner has removed that account
   * from the wave or set its role.
   */
  transferMembership(waveId: string, guestId: string, accountId: string): Promise<void> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const waves = new Waves(transaction)
      const role = await waves.roleOf(waveId, guestId)
      const held = await waves.roleOf(waveId, accountId)
      if (!role) return
      const decision = await transaction
        .selectFrom('spent_invites')
        .innerJoin('invites', 'invites.code', 'spent_invites.code')
        .select('invites.code')
        .where('wave_id', '=', waveId)
        .where('participant_id', '=', accountId)
        .executeTakeFirst()
      // A guest who is an owner could undo that decision anyway, and may be the wave's only owner.
      if (!decision || role === 'owner') {
        for (const table of held ? [] : (['members', 'read_marks'] as const))
          await transaction
            .updateTable(table)
            .set({ participant_id: accountId })
            .where('wave_id', '=', waveId)
            .where('participant_id', '=', guestId)
            .execute()
        await waves.admit(waveId, accountId, held && atLeast(held, role) ? held : role)
      }
      await waves.removeMember(waveId, guestId)
    })
  }

  /**
   * Who would own the wave if this person left. Never a robot; unblocked people first, then by role, then by time of
   * joining.
   */
  async nextOwnerOf(waveId: string, leaverId: string): Promise<string | undefined> {
    const rows = await this.database
      .selectFrom('members')
      .leftJoin('standings', 'standings.participant_id', 'members.participant_id')
      .select(['members.participant_id as id', 'role', 'is_blocked', 'is_deleted'])
      .where('wave_id', '=', waveId)
      .where('members.participant_id', '!=', leaverId)
      .where('members.participant_id', 'not in', this.database.selectFrom('robots').select('participant_id'))
      .orderBy('position')
      .execute()
    return rows
      .filter((row) => !row.is_deleted)
      .sort(
        (a, b) =>
          Number(a.is_blocked) - Number(b.is_blocked) || ROLES.indexOf(b.role) - ROLES.indexOf(a.role),
      )[0]?.id
  }

  /** Removes someone even if they are the last owner, in which case `nextOwnerOf` picks a new one. */
  withdraw(waveId: string, participantId: string): Promise<void> {
    return transact(this.database, `members ${waveId}`, async (transaction) => {
      const waves = new Waves(transaction)
      if (!(await waves.roleOf(waveId, participantId))) return
      await waves.removeMember(waveId, participantId)
      if ((await waves.participantsOf(waveId)).some(({ role }) => role === 'owner')) return
      const nextOwner = await waves.nextOwnerOf(waveId, participantId)
      if (nextOwner) await waves.admit(waveId, nextOwner, 'owner')
    })
  }

  /** They become an absentee, so that what they wrote keeps their name. */
  private async removeMember(waveId: string, participantId: string): Promise<void> {
    for (const table of ['members', 'read_marks'] as const) {
      await this.database
        .deleteFrom(table)
        .where('wave_id', '=', waveId)
        .where('participant_id', '=', participantId)
        .execute()
    }
    await this.database
      .insertInto('absentees')
      .values({ wave_id: waveId, participant_id: participantId })
      .execute()
  }

  private async spendInvites(waveId: string, participantId: string): Promise<void> {
    const invites = this.database
      .selectFrom('invites')
      .select((column) => [
        'code',
        column.cast<string>(column.val(participantId), 'text').as('participant_id'),
      ])
      .where('wave_id', '=', waveId)
    await this.database
      .insertInto('spent_invites')
      .columns(['code', 'participant_id'])
      .expression(invites)
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }
}
