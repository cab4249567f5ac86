import { RateLimiterMemory } from 'rate-limiter-flexible'
import { Refusal } from '../../protocol/refusal.ts'
import type { Rate } from '../../protocol/routes/declaration.ts'

/** Allowances per minute. Those per address leave room for a lecture hall behind one router. */
const RATES = {
  signIns: { points: 1000, what: 'sign-ins a minute from one address' },
  sockets: { points: 6000, what: 'new sockets a minute from one address' },
  changes: { points: 1200, what: 'changes to waves and profiles a minute for one person' },
  uploads: { points: 60, what: 'uploads a minute for one person' },
  transfers: { points: 30, what: 'exports, imports and copies a minute for one person' },
  searches: { points: 600, what: 'searches a minute for one person' },
  reads: { points: 600, what: 'read marks a minute for one person' },
  publicReads: { points: 12_000, what: 'requests for published waves a minute from one address' },
  privateDeltas: { points: 3000, what: 'changes to private state a minute for one person' },
  fetches: { points: 1200, what: 'requests to other sites a minute for one person or address' },
} as const satisfies Record<Rate | 'sockets', { points: number; what: string }>

const MAX_SOCKETS_PER_PERSON = 200

export class TooFast extends Refusal {
  constructor(
    max: number,
    what: string,
    readonly retryAfterSeconds: number,
  ) {
    super('tooFast', `That is over the limit of ${max.toLocaleString('en')} ${what}.`)
  }
}

/** The limits on rates and connection counts, which `--no-rate-limits` lifts. Deltas have their own limiter. */
export class Rates {
  private readonly limiters = new Map<string, RateLimiterMemory>()
  private readonly sockets = new Map<string, number>()

  constructor(private readonly enabled: boolean) {}

  async spend(rate: keyof typeof RATES, who = 'unknown'): Promise<void> {
    if (!this.enabled) return
    const { points, what } = RATES[rate]
    const limiter = this.limiters.get(rate) ?? new RateLimiterMemory({ points, duration: 60 })
    this.limiters.set(rate, limiter)
    await limiter.consume(who).catch(({ msBeforeNext }: { msBeforeNext: number }) => {
      throw new TooFast(points, what, Math.ceil(msBeforeNext / 1000))
    })
  }

  /** Counts one of a person's sockets for as long as `serve` runs. */
  async whileConnected(participantId: string, serve: () => Promise<void>): Promise<void> {
    const count = (): number => this.sockets.get(participantId) ?? 0
    if (this.enabled && count() >= MAX_SOCKETS_PER_PERSON) {
      throw new TooFast(MAX_SOCKETS_PER_PERSON, 'open sockets for one person', 10)
    }
    this.sockets.set(participantId, count() + 1)
    try {
      await serve()
    } finally {
      if (count() > 1) this.sockets.set(participantId, count() - 1)
      else this.sockets.delete(participantId)
    }
  }
}
