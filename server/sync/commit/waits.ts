/** A round of frames costs a write to each socket, so the larger a crowd, the more it hears in one round. */
const WAITS_MS = {
  tick: { perListener: 0.4, longest: 80 },
  broadcast: { perListener: 0.25, longest: 50 },
  /** Most go sooner, with the next update. */
  notice: { perListener: 0.25, longest: 250 },
  presence: { perListener: 1, longest: 190 },
}

/** In milliseconds. Less than one is not worth a timer. */
export function waitFor(what: keyof typeof WAITS_MS, listeners: number): number {
  const { perListener, longest } = WAITS_MS[what]
  return Math.min(longest, listeners * perListener)
}
