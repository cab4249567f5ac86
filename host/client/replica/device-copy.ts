/** A copy is written at most this often, and for a large wave in a two-hundredth of the time. */
const LEAST_MS_BETWEEN_COPIES = 1000
const TIME_SHARE = 200

/** Decides when the device's copy of a wave is written. */
export class CopyKeeper {
  private timer: number | undefined
  private gap = LEAST_MS_BETWEEN_COPIES

  constructor(private readonly write: () => void) {}

  keepSoon(): void {
    this.timer ??= setTimeout(() => this.keepNow(), this.gap)
  }

  keepNow(): void {
    clearTimeout(this.timer)
    this.timer = undefined
    const start = performance.now()
    this.write()
    this.gap = Math.max(LEAST_MS_BETWEEN_COPIES, (performance.now() - start) * TIME_SHARE)
  }
}
