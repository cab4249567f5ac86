import { setTimeout } from 'node:timers/promises'
import type { Logger } from 'pino'

/** Work that the server repeats for as long as it runs. */
export interface BackgroundJob {
  /** The pause before each run. Runs of one job never overlap. */
  everyMs: number
  run(): Promise<void>
  /** Logged when a run fails, and not again until a run has succeeded. */
  warning: string
}

/**
 * Runs jobs side by side, so that a slow or failing one holds up no other. Returns a function that stops them, and
 * resolves when the runs under way have ended.
 */
export function startBackgroundJobs(jobs: BackgroundJob[], logger: Logger): () => Promise<void> {
  const loops = jobs.map((job) => {
    const stopping = new AbortController()
    return { stopping, ended: repeat(job, logger, stopping.signal) }
  })
  return async () => {
    for (const { stopping } of loops) stopping.abort()
    await Promise.all(loops.map(({ ended }) => ended))
  }
}

async function repeat(job: BackgroundJob, logger: Logger, signal: AbortSignal): Promise<void> {
  let isFailing = false
  while (await setTimeout(job.everyMs, true, { signal }).catch(() => false)) {
    try {
      await job.run()
      isFailing = false
    } catch (err) {
      if (!isFailing) logger.warn({ err }, job.warning)
      isFailing = true
    }
  }
}
