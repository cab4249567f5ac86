import { endOf, type Id, type KnownWrite, overlapping, type Place, type Span, type Write } from './update.ts'

/** A write with its place in the document. A write without a place is garbage-collected. */
export type PlacedWrite = Write & { place?: Place }

export type PlacedDeletion = Span & { place: Place; isFormat: boolean }

/** Writes that have been resolved but are not in the document yet, kept in clock order for each client. */
export class PendingWrites {
  private readonly runs = new Map<number, PlacedWrite[]>()

  add(write: PlacedWrite): void {
    const run = this.runs.get(write.client)
    if (run) run.push(write)
    else this.runs.set(write.client, [write])
  }

  nextClock(client: number): number | undefined {
    const last = this.runs.get(client)?.at(-1)
    return last && endOf(last)
  }

  find({ client, clock }: Id): KnownWrite | undefined {
    const run = this.runs.get(client)
    if (!run) return undefined
    for (const write of overlapping(run, { client, clock, length: 1 })) {
      const node = write.content.kind === 'node' ? write.content.node : undefined
      const value = write.content.kind === 'value' ? write.content.value : undefined
      return {
        clock: write.clock,
        length: write.length,
        origin: write.origin,
        place: write.place,
        node,
        value,
      }
    }
    return undefined
  }

  /** The parts of a span that have not been deleted. */
  *liveIn(span: Span): Generator<PlacedDeletion> {
    for (const write of overlapping(this.runs.get(span.client) ?? [], span)) {
      const { client, place, content } = write
      if (!place || content.kind === 'deleted') continue
      const clock = Math.max(write.clock, span.clock)
      const length = Math.min(endOf(write), endOf(span)) - clock
      yield { client, clock, length, place, isFormat: content.kind === 'format' }
    }
  }
}
