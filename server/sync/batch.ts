import type { Limits } from '../../protocol/limits.ts'
import type { Claim } from '../storage/log.ts'
import { Claims } from './claims.ts'
import { Forecast, type Placed } from './forecast.ts'
import { encodeUpdate, endOf, type Id, type Place, type Span, type Write } from './update.ts'
import type { Changes, WaveDocument } from './wave-document.ts'

/** Writes that have a place but are not in the document yet, each client's in the order of their clocks. */
export class PendingWrites {
  private readonly runs = new Map<number, Array<Placed<Write>>>()

  add(write: Placed<Write>): void {
    const run = this.runs.get(write.client)
    if (run) run.push(write)
    else this.runs.set(write.client, [write])
  }

  of(client: number): ReadonlyArray<Placed<Write>> {
    return this.runs.get(client) ?? []
  }

  nextClock(client: number): number | undefined {
    const last = this.of(client).at(-1)
    return last && endOf(last)
  }

  placeOf({ client, clock }: Id): Place | undefined {
    for (const write of this.overlapping({ client, clock, length: 1 })) return write.place
    return undefined
  }

  *overlapping(span: Span): Generator<Placed<Write>> {
    const run = this.of(span.client)
    let [low, high] = [0, run.length]
    while (low < high) {
      const middle = (low + high) >> 1
      if (endOf(run[middle] as Write) <= span.clock) low = middle + 1
      else high = middle
    }
    for (let write = run[low]; write && write.clock < endOf(span); write = run[++low]) yield write
  }
}

/** An update with nothing in it that the server had before, and every part traced to its key. */
export interface Resolved {
  writes: Array<Placed<Write>>
  deletions: Array<Placed<Id>>
}

/**
 * The updates accepted for one commit, as a view of the document that includes them. The document
 * itself is not touched until they are on disk, so a failed commit only has to forget its batch.
 */
export class Batch {
  readonly accepted: Array<{ author: string; bytes: Uint8Array }> = []
  readonly claims: Claims
  readonly pending = new PendingWrites()
  private readonly forecast: Forecast

  constructor(
    readonly document: WaveDocument,
    committedClaims: Claims,
    limits: Limits,
  ) {
    this.claims = new Claims(committedClaims)
    this.forecast = new Forecast(document, limits)
  }

  get isEmpty(): boolean {
    return this.accepted.length === 0 && this.claims.own.length === 0
  }

  get changes(): Changes {
    const { places, anchorBytes } = this.forecast
    return { updates: this.accepted.map(({ bytes }) => bytes), places, anchorBytes }
  }

  nextClock(client: number): number {
    return this.pending.nextClock(client) ?? this.document.nextClock(client)
  }

  placeOf(id: Id): Place {
    return this.pending.placeOf(id) ?? this.document.placeOf(id)
  }

  /** Takes an update that its author may make, unless it would take the wave past a limit. */
  add(author: string, { writes, deletions }: Resolved, claims: Claim[]): void {
    this.forecast.add(writes, deletions)
    for (const write of writes) this.pending.add(write)
    for (const claim of claims) this.claims.add(claim)
    const spans = deletions.map(({ client, clock }) => ({ client, clock, length: 1 }))
    this.accepted.push({ author, bytes: encodeUpdate({ writes, deletions: spans }) })
  }
}
