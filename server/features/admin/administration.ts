import { type AuditAction, formatStorage, type Quota } from '../../../protocol/admin.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { Store } from '../../storage/store.ts'
import type { AdminJob } from '../../storage/tables/admin/admin-jobs.ts'
import type { AccountStatus } from '../../storage/tables/people/account-statuses.ts'

/**
 * Admin actions, from the page or the command line. Each is committed together with its audit entry, and with the job,
 * if any, that applies it to the waves.
 */
export class Administration {
  /** An `actor` of `null` is the command line. */
  constructor(
    private readonly store: Store,
    private readonly actor: string | null,
  ) {}

  async setAdmin(id: string, isAdmin: boolean): Promise<void> {
    this.checkIsOther(id)
    await this.decide(isAdmin ? 'grant' : 'revoke', id, async (store) => {
      if ((await statusOf(store, id)).maker) throw new Refusal('conflict', 'A robot cannot be an admin.')
      await store.accountStatuses.set(id, { is_admin: Number(isAdmin) })
    })
  }

  /** Their sessions are kept, since a guest would have no way back in after being unblocked. */
  setBlocked(id: string, isBlocked: boolean): Promise<AdminJob | undefined> {
    this.checkIsOther(id)
    return this.decide(isBlocked ? 'block' : 'unblock', id, async (store) => {
      await statusOf(store, id)
      await store.accountStatuses.set(id, { is_blocked: Number(isBlocked) })
      return isBlocked ? store.adminJobs.add('sign-out', id) : undefined
    })
  }

  async setQuota(id: string, { waves, storage }: Partial<Quota>): Promise<void> {
    const parts = [
      waves === undefined ? [] : `waves: ${waves ?? 'default'}`,
      storage === undefined ? [] : `storage: ${storage === null ? 'default' : formatStorage(storage)}`,
    ].flat()
    if (parts.length === 0)
      throw new Refusal('malformed', 'Give a quota for waves, for storage, or for both.')
    const change = async (store: Store): Promise<void> => {
      if ((await statusOf(store, id)).maker)
        throw new Refusal('conflict', 'A robot uses the quota of whoever made it.')
      await store.accountStatuses.set(id, { quota_waves: waves, quota_storage: storage })
    }
    await this.decide('quota', id, change, parts.join(', '))
  }

  deletePerson(id: string): Promise<AdminJob> {
    this.checkIsOther(id)
    return this.decide('delete', id, async (store) => {
      await statusOf(store, id)
      await store.accountStatuses.set(id, { is_admin: 0, is_blocked: 1, is_deleted: 1 })
      return store.adminJobs.add('delete-person', id)
    })
  }

  deleteWave(id: string): Promise<AdminJob> {
    return this.decide('delete-wave', id, async (store) => {
      if ((await store.waves.titleOf(id)) === undefined)
        throw new Refusal('missing', `There is no wave ${quote(id)}.`)
      return store.adminJobs.add('delete-wave', id)
    })
  }

  setPackageBlocked(id: string, isBlocked: boolean): Promise<AdminJob> {
    return this.decide(isBlocked ? 'block-package' : 'unblock-package', id, async (store) => {
      if (!((await store.packages.manifestOf(id)) || (await store.packages.isBlocked(id))))
        throw new Refusal('missing', `There is no package ${quote(id)}.`)
      await store.packages.setBlocked(id, isBlocked)
      return store.adminJobs.add('refresh-package', id)
    })
  }

  private checkIsOther(id: string): void {
    if (id === this.actor)
      throw new Refusal(
        'conflict',
        'You cannot do that to yourself. Ask another admin, or use the command line.',
      )
  }

  private decide<Result>(
    action: AuditAction,
    subject: string,
    change: (store: Store) => Promise<Result>,
    detail?: string,
  ): Promise<Result> {
    return this.store.transaction('identities', async (store) => {
      await store.audit.record(this.actor, action, subject, detail)
      return change(store)
    })
  }
}

async function statusOf(store: Store, id: string): Promise<AccountStatus> {
  const status = await store.accountStatuses.of(id)
  if (!status || status.isGone) throw new Refusal('missing', `There is no person ${quote(id)}.`)
  return status
}
