import { KiB } from '../../../protocol/limits.ts'

/** How much of a participant's allowance each thing takes, in milliseconds. They earn 1,000 a second. */
export const COST = { write: 2, downloadPiece: 10, chatter: 0.1, key: 0.05 }

const BYTES_PER_MS = 4 * KiB
const BURST_MS = 4000

/** Slows down one participant in one wave, however many sockets and HTTP calls they spread it over. */
export class WriteRateLimiter {
  private paidUntil = 0

  /** Books a cost, and returns how many milliseconds the participant must wait before the next. */
  charge(cost: number, bytes: number): number {
    this.paidUntil = Math.max(this.paidUntil, performance.now()) + cost + bytes / BYTES_PER_MS
    return this.debt
  }

  get debt(): number {
    return Math.max(0, this.paidUntil - performance.now() - BURST_MS)
  }
}
