import type { Id, Span } from '../../sync/document/update.ts'

/**
 * For one client, where each range of its clocks starts, in the original numbering (`was`) and in the dense one (`is`).
 * The last element of each list is the end of the last range.
 */
type ClockRanges = { was: number[]; is: number[] }

export type SavedClocks = Array<[client: number, ClockRanges]>

/**
 * Renumbers the clocks of one post's writes so that they have no gaps. Yjs then merges a run of typing into one item,
 * even if its writer edited other posts in between. Yjs orders concurrent writes by client id, so the content is the
 * same.
 */
export class DenseClocks {
  private readonly clients: Map<number, ClockRanges>

  constructor(saved: SavedClocks = []) {
    this.clients = new Map(saved)
  }

  get saved(): SavedClocks {
    return [...this.clients]
  }

  /** Adds a client's next write, and returns its new clock. */
  add({ client, clock, length }: Span): number {
    const ranges = this.clients.get(client) ?? { was: [clock], is: [0] }
    this.clients.set(client, ranges)
    const wasEnd = ranges.was.pop()
    const end = ranges.is.pop() as number
    if (clock !== wasEnd || end === 0) {
      ranges.was.push(clock)
      ranges.is.push(end)
    }
    ranges.was.push(clock + length)
    ranges.is.push(end + length)
    return end
  }

  /** The id must lie in a write that has been added. */
  translate({ client, clock }: Id): Id {
    const { was, is } = this.clients.get(client) as ClockRanges
    let low = 0
    let high = was.length - 1
    while (high - low > 1) {
      const middle = (low + high) >> 1
      if ((was[middle] as number) <= clock) low = middle
      else high = middle
    }
    return { client, clock: (is[low] as number) + clock - (was[low] as number) }
  }
}
