import type { Logger } from 'pino'
import type { AdminJobKind } from '../../storage/schema/admin.ts'
import type { AdminJob } from '../../storage/tables/admin/admin-jobs.ts'
import { deletePerson, deleteWave, type Means, shutOut } from './delete-person.ts'

const LOOK_MS = 1000
const RETRY_MS = 60_000

const WORK: Record<AdminJobKind, (means: Means, subject: string) => Promise<void>> = {
  'sign-out': shutOut,
  'delete-person': deletePerson,
  'delete-wave': deleteWave,
  async 'refresh-package'({ store, rooms }, id) {
    for (const waveId of await store.packages.wavesUsing(id)) await rooms.refresh(waveId)
  },
}

/** Carries out jobs: those of this process at once, and those that a command or a crash has left within a second. */
export class JobRunner {
  private readonly running = new Map<string, Promise<void>>()
  private timer: NodeJS.Timeout | undefined

  constructor(private readonly means: Means) {}

  run(job: AdminJob): Promise<void> {
    const running = this.running.get(job.id) ?? this.attempt(job).finally(() => this.running.delete(job.id))
    this.running.set(job.id, running)
    return running
  }

  watch(logger: Logger): void {
    const look = async (): Promise<void> => {
      // A database that is away is reported by the parts of the server that need it more.
      const jobs = await this.means.store.adminJobs.all().catch(() => [])
      if (!this.timer) return
      for (const job of jobs) {
        if (this.running.has(job.id) || Date.now() < (job.failed_at ?? 0) + RETRY_MS) continue
        this.run(job).catch((err: unknown) =>
          logger.error(
            { err, errand: job.kind },
            'An admin’s decision could not be carried out, and will be tried again.',
          ),
        )
      }
      this.timer.refresh()
    }
    this.timer = setTimeout(look, LOOK_MS).unref()
  }

  async stop(): Promise<void> {
    clearTimeout(this.timer)
    this.timer = undefined
    await Promise.allSettled(this.running.values())
  }

  private async attempt({ id, kind, subject }: AdminJob): Promise<void> {
    const { store } = this.means
    await store.exclusively(`errand ${id}`, async () => {
      // Another node may have done it meanwhile.
      if (!(await store.adminJobs.find(id))) return
      try {
        await WORK[kind](this.means, subject)
      } catch (error) {
        await store.adminJobs.fail(id)
        throw error
      }
      await store.adminJobs.finish(id)
    })
  }
}
