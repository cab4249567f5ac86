// How a command gets an admin job done, whether or not a server is running.

import { setTimeout } from 'node:timers/promises'
import { pino } from 'pino'
import { StartupError } from '../base/startup-error.ts'
import { AdminJobRunner } from '../features/admin/index.ts'
import { liveWaves } from '../live-waves.ts'
import type { Location } from '../storage/db/location.ts'
import { FolderInUse } from '../storage/db/sqlite.ts'
import { openStore } from '../storage/open-store.ts'
import type { Store } from '../storage/store.ts'
import type { AdminJob } from '../storage/tables/admin/admin-jobs.ts'
import { NO_LIMITS } from '../sync/commit/committed-wave.ts'
import { NO_BUS } from '../sync/room/bus.ts'

const POLL_MS = 100

/**
 * Resolves once the job is done. With SQLite, only the process that has locked the data folder may change waves, so a
 * running server is left to do the job. With PostgreSQL the command acts as one more node, and the others find its
 * changes in the database.
 */
export async function runAdminJob(job: AdminJob, store: Store, location: Location): Promise<void> {
  if (store.isShared) return runWithoutServer(job, store)
  for (; ; await setTimeout(POLL_MS)) {
    const left = await store.adminJobs.find(job.id)
    if (!left) return
    if (left.failed_at)
      throw new StartupError('The server could not finish that, and will keep trying. Its log has the cause.')
    const whole = await openStore(location).catch((error: unknown) => {
      if (!(error instanceof FolderInUse)) throw error
    })
    if (whole) return runWithoutServer(job, whole).finally(whole.close)
  }
}

/** Starts only the rooms. A whole server would listen on a port, and deliver webhooks under the wrong settings. */
async function runWithoutServer(job: AdminJob, store: Store): Promise<void> {
  const logger = pino({ base: undefined, level: 'warn' }, process.stderr)
  // The server's limits are not known here, and none of them should keep anything from being deleted.
  const { rooms, eraser, indexer } = liveWaves(store, NO_BUS, {
    logger,
    limits: NO_LIMITS,
    rateLimits: false,
    idleWaveMs: 0,
  })
  try {
    await new AdminJobRunner({ store, rooms, eraser }).run(job)
  } finally {
    await rooms.stop()
    await indexer.flush()
  }
}
