const FIRST_DELAY_MS = 300
const MAX_DELAY_MS = 3000

/**
 * Runs a task again after a failure. The delay doubles with each failure in a row, and is partly random, so that
 * a crowd of pages does not return all at once after a restart of the server.
 */
export class Retry {
  private failures = 0
  private timer: ReturnType<typeof setTimeout> | undefined
  private isStopped = false

  constructor(private readonly task: () => unknown) {}

  /** Counts a failure, and schedules the task in place of any run that is already scheduled. */
  schedule(minDelayMs = 0): void {
    this.cancel()
    if (this.isStopped) return
    const delay = Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** this.failures++) * (0.5 + Math.random() / 2)
    this.timer = setTimeout(this.task, Math.max(minDelayMs, delay))
  }

  /** Drops the scheduled run, for a caller that runs the task itself. The next failure still waits longer. */
  cancel(): void {
    clearTimeout(this.timer)
  }

  /** Call this after a success, so that the next failure starts from the shortest delay. */
  reset(): void {
    this.cancel()
    this.failures = 0
  }

  /** Nothing is scheduled after this, even if an attempt that is under way fails. */
  stop(): void {
    this.cancel()
    this.isStopped = true
  }
}

/**
 * Runs a task now, and again `intervalMs` after each run has ended, so that two runs never overlap. While the task
 * resolves with `false`, it backs off. Returns a function that stops it.
 */
export function poll(task: () => Promise<boolean>, intervalMs: number): () => void {
  const retry = new Retry(run)
  let timer: ReturnType<typeof setTimeout> | undefined
  let isStopped = false

  async function run(): Promise<void> {
    if (!(await task())) return retry.schedule(intervalMs)
    retry.reset()
    if (!isStopped) timer = setTimeout(run, intervalMs)
  }

  void run()
  return () => {
    isStopped = true
    clearTimeout(timer)
    retry.stop()
  }
}
