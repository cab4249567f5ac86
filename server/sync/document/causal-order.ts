import { Refusal } from '../../../protocol/refusal.ts'
import { byClient, type Id, type Write } from './update.ts'

/** An update depends on a write that the server does not have. Yjs would keep it pending, but the gate refuses it. */
export class MissingDependency extends Refusal {
  constructor() {
    super(
      'conflict',
      'The update builds on changes that the server does not have. Start from a fresh document.',
    )
  }
}

/** The ids that must be there before a write can be placed. */
export function dependenciesOf({ origin, rightOrigin, parent }: Write): Id[] {
  return [origin, rightOrigin, parent].filter((id) => typeof id === 'object')
}

interface Queue {
  writes: Write[]
  next: number
  /** Whether its next write is held up by another queue's. */
  waiting: boolean
}

/**
 * Orders writes so that each comes after its dependencies and after its client's earlier writes. `nextClock` gives the
 * first clock of each client that the document lacks. Gaps and cycles are refused.
 */
export function inCausalOrder(writes: Write[], nextClock: (client: number) => number): Write[] {
  const queues = new Map<number, Queue>()
  for (const [client, run] of byClient(writes)) queues.set(client, { writes: run, next: 0, waiting: false })
  const clocks = new Map<number, number>()
  const reached = (client: number): number => clocks.get(client) ?? nextClock(client)
  const ordered: Write[] = []

  // This uses a stack instead of recursion, since the sender controls how long a chain of dependencies is.
  const stack = [...queues.values()].map((queue) => ({ queue, upTo: Number.POSITIVE_INFINITY }))
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const { queue, upTo } = top
    const write = queue.writes[queue.next]
    const lacking = write && dependenciesOf(write).find(({ client, clock }) => clock >= reached(client))
    queue.waiting = false
    if (!write || write.clock > upTo) {
      stack.pop()
    } else if (write.clock !== reached(write.client)) {
      throw new MissingDependency()
    } else if (lacking) {
      queue.waiting = true
      const needed = queues.get(lacking.client)
      if (!needed || needed.waiting || needed.writes[needed.next]?.clock !== reached(lacking.client)) {
        throw new MissingDependency()
      }
      stack.push({ queue: needed, upTo: lacking.clock })
    } else {
      ordered.push(write)
      clocks.set(write.client, write.clock + write.length)
      queue.next++
    }
  }
  return ordered
}
