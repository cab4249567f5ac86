import type { Logger } from 'pino'
import type { ErrandKind } from '../../storage/migrations/format-1/account-tables.ts'
import type { Errand } from '../../storage/tables/admin/admin-jobs.ts'
import { deletePerson, deleteWave, type Means, shutOut } from './delete-person.ts'

const LOOK_MS = 1000
const RETRY_MS = 60_000

const WORK: Record<ErrandKind, (means: Means, subject: string) => Promise<void>> = {
  'sign-out': shutOut,
  'delete-person': deletePerson,
  'delete-wave': deleteWave,
  async 'refresh-package'({ store, rooms }, id) {
    for (const waveId of await store.packages.wavesUsing(id)) await rooms.refresh(waveId)
  },
}

/** Carries out errands: those of this process at once, and those that a command or a crash has left within a second. */
export class Runner {
  private readonly running = new Map<string, Promise<void>>()
  private timer: NodeJS.Timeout | undefined

  constructor(private readonly means: Means) {}

  run(errand: Errand): Promise<void> {
    const running =
      this.running.get(errand.id) ?? this.attempt(errand).finally(() => this.running.delete(errand.id))
    this.running.set(errand.id, running)
    return running
  }

  watch(logger: Logger): void {
    const look = async (): Promise<void> => {
      // A database that is away is reported by the parts of the server that need it more.
      const errands = await this.means.store.accounts.errands.all().catch(() => [])
      if (!this.timer) return
      for (const errand of errands) {
        if (this.running.has(errand.id) || Date.now() < (errand.failed_at ?? 0) + RETRY_MS) continue
        this.run(errand).catch((err: unknown) =>
          logger.error(
            { err, errand: errand.kind },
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

  private async attempt({ id, kind, subject }: Errand): Promise<void> {
    const { store } = this.means
    await store.exclusively(`errand ${id}`, async () => {
      // Another node may have done it meanwhile.
      if (!(await store.accounts.errands.find(id))) return
      try {
        await WORK[kind](this.means, subject)
      } catch (error) {
        await store.accounts.errands.fail(id)
        throw error
      }
      await store.accounts.errands.finish(id)
    })
  }
}
