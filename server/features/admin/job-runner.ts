import type { Logger } from 'pino'
import type { AdminJobKind } from '../../storage/schema/admin.ts'
import type { AdminJob } from '../../storage/tables/admin/admin-jobs.ts'
import { deleteWave } from '../waves/index.ts'
import type { JobParts } from './delete-person.ts'
import { deletePerson, signOutBlocked } from './delete-person.ts'

const RETRY_MS = 60_000

const WORK: Record<AdminJobKind, (parts: JobParts, subject: string) => Promise<void>> = {
  'sign-out': signOutBlocked,
  'delete-person': deletePerson,
  'delete-wave': deleteWave,
  async 'refresh-package'({ store, rooms }, id) {
    for (const waveId of await store.packages.wavesUsing(id)) await rooms.refresh(waveId)
  },
}

/** Carries out admin jobs. One stays in the database until it is done, so it survives a crash. */
export class AdminJobRunner {
  private readonly running = new Map<string, Promise<void>>()

  constructor(private readonly parts: JobParts) {}

  run(job: AdminJob): Promise<void> {
    const running = this.running.get(job.id) ?? this.attempt(job).finally(() => this.running.delete(job.id))
    this.running.set(job.id, running)
    return running
  }

  /** Starts the jobs that a command, a crash or a failure has left, and does not wait for them to end. */
  async startLeftOver(logger: Logger): Promise<void> {
    for (const job of await this.parts.store.adminJobs.all()) {
      if (this.running.has(job.id) || Date.now() < (job.failed_at ?? 0) + RETRY_MS) continue
      this.run(job).catch((err: unknown) =>
        logger.error(
          { err, errand: job.kind },
          'An admin’s decision could not be carried out, and will be tried again.',
        ),
      )
    }
  }

  async stop(): Promise<void> {
    await Promise.allSettled(this.running.values())
  }

  private async attempt({ id, kind, subject }: AdminJob): Promise<void> {
    const { store } = this.parts
    await store.exclusively(`errand ${id}`, async () => {
      // Another node may have done it meanwhile.
      if (!(await store.adminJobs.find(id))) return
      try {
        await WORK[kind](this.parts, subject)
      } catch (error) {
        await store.adminJobs.fail(id)
        throw error
      }
      await store.adminJobs.finish(id)
    })
  }
}
