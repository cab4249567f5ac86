import { Refusal } from '../../../../protocol/refusal.ts'
import { byClient, endOf, type Id, overlapping, type Span } from '../update.ts'

/** Such a write is refused because a swept and an unswept document would place it differently. */
export function replacesSweptWrite(): Refusal {
  return new Refusal(
    'conflict',
    'The update replaces a value that was overwritten long ago. Start from a fresh document, and write it again.',
  )
}

/** The writes that a new write may no longer build on, because of a sweep. */
export class SweptWrites {
  private runs = new Map<number, Span[]>()

  get spans(): Span[] {
    return [...this.runs.values()].flat()
  }

  has({ client, clock }: Id): boolean {
    const run = this.runs.get(client)
    return run !== undefined && !overlapping(run, { client, clock, length: 1 }).next().done
  }

  add(spans: Span[]): void {
    const joined: Span[] = []
    for (const span of [...this.spans, ...spans].sort((a, b) => a.client - b.client || a.clock - b.clock)) {
      const last = joined.at(-1)
      if (last?.client !== span.client || endOf(last) < span.clock) joined.push({ ...span })
      else last.length = Math.max(last.length, endOf(span) - last.clock)
    }
    this.runs = byClient(joined)
  }
}
