import { Refusal } from '../../../../protocol/refusal.ts'
import { byClient, endOf, type Id, overlapping, type Place, type Span } from '../update.ts'
import { NameFilter } from './name-filter.ts'
import { FIRST_LINE_ID, MARKER } from './reserved-ids.ts'

/** Such a write is refused because a swept and an unswept document would place it differently. */
export function replacesSweptWrite(): Refusal {
  return new Refusal(
    'conflict',
    'The update replaces a value that was overwritten long ago. Start from a fresh document, and write it again.',
  )
}

/** The writes that a new write may no longer build on because of a sweep, and the keys that were swept whole. */
export class SweptWrites {
  /** The lowest line id that is sure to win over every line that has been swept. */
  firstFreshLineId = FIRST_LINE_ID
  private runs = new Map<number, Span[]>()
  private names: NameFilter | undefined

  get writes(): Span[] {
    return [...this.runs.values()].flat()
  }

  /** All of this object, in the form that `add` takes and that a snapshot stores. */
  get spans(): Span[] {
    if (!this.names) return this.writes
    return this.writes.concat(
      { client: MARKER.lineIds, clock: 0, length: this.firstFreshLineId - FIRST_LINE_ID + 1 },
      Array.from(this.names.runs(), ({ clock, length }) => ({ client: MARKER.names, clock, length })),
    )
  }

  get hasDeletedKeys(): boolean {
    return this.names !== undefined
  }

  mayHaveName(place: Place): boolean {
    return this.names?.mayHave(place) ?? false
  }

  /** `lastLineId` is the highest that had written when these keys were swept. */
  addNames(places: Place[], lastLineId: number | undefined): void {
    this.names ??= new NameFilter()
    for (const place of places) this.names.add(place)
    if (lastLineId !== undefined) this.firstFreshLineId = lastLineId + 1
  }

  has({ client, clock }: Id): boolean {
    const run = this.runs.get(client)
    return run !== undefined && !overlapping(run, { client, clock, length: 1 }).next().done
  }

  add(spans: Span[]): void {
    const writes = this.writes
    for (const span of spans) {
      if (span.client === MARKER.lineIds) {
        this.firstFreshLineId = FIRST_LINE_ID + span.length - 1
        this.names ??= new NameFilter()
      } else if (span.client === MARKER.names) {
        this.names ??= new NameFilter()
        this.names.addRun(span)
      } else {
        writes.push(span)
      }
    }
    const joined: Span[] = []
    for (const span of writes.sort((a, b) => a.client - b.client || a.clock - b.clock)) {
      const last = joined.at(-1)
      if (last?.client !== span.client || endOf(last) < span.clock) joined.push({ ...span })
      else last.length = Math.max(last.length, endOf(span) - last.clock)
    }
    this.runs = byClient(joined)
  }
}
