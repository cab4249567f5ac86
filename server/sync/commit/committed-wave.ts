import { KiB, LIMITS, type Limits } from '../../../protocol/limits.ts'
import type { Post } from '../../../protocol/posts.ts'
import { MESSAGES } from '../../../protocol/posts.ts'
import { type Entry, rootOf } from '../../../protocol/state.ts'
import { inSlices, runUnsliced, type Work } from '../../base/slices.ts'
import type { Append, Head, Log, StoredUpdate } from '../../storage/tables/log/log.ts'
import { ENTRY_WEIGHT } from '../../storage/tables/log/log.ts'
import { decodeUpdate, encodeUpdate, readUpdate } from '../document/codec.ts'
import type { Id, Span } from '../document/update.ts'
import { WaveDocument } from '../document/wave-document.ts'
import { Batch } from '../gate/batch.ts'
import { Claims } from '../gate/claims.ts'
import { noSuchPost } from '../gate/commands.ts'
import { resolve } from '../gate/resolve.ts'
import { noSuchWave } from '../gate/roster.ts'

/**
 * A snapshot is due when the log since the last one is larger than both it and this, so the total cost stays linear.
 */
const MIN_BYTES_BETWEEN_SNAPSHOTS = 256 * KiB

export const NO_LIMITS = Object.fromEntries(
  Object.keys(LIMITS).map((limit) => [limit, Number.POSITIVE_INFINITY]),
) as Limits

/** A wave's document and claims, as built from its log. It holds only what is on disk. */
export class CommittedWave {
  document = new WaveDocument()
  readonly claims = new Claims()
  version = 0
  sweepCount = 0
  private snapshotBytes = 0
  private bytesSinceSnapshot = 0

  private constructor(
    private readonly log: Log,
    private readonly waveId: string,
  ) {}

  /** Throws unless the whole wave could be read, so that a partly loaded wave is never served. */
  static async load(log: Log, waveId: string): Promise<CommittedWave> {
    const committed = new CommittedWave(log, waveId)
    const snapshot = await log.snapshotOf(waveId)
    if (snapshot) {
      committed.document.restore([snapshot.bytes])
      committed.document.restoreKeyOrder(snapshot.keyOrder)
      committed.document.swept.add(decodeUpdate(snapshot.swept).deletions)
      committed.version = snapshot.version
      committed.sweepCount = snapshot.sweepCount
      committed.snapshotBytes = snapshot.bytes.length
    }
    await committed.replay()
    committed.document.measure()
    // The stored snapshot may be where the remains came from, so a new one is due.
    if (committed.forgetErased()) committed.bytesSinceSnapshot = Number.POSITIVE_INFINITY
    for (const claim of await log.claimsOf(waveId)) committed.claims.add(claim)
    return committed
  }

  entriesOf(instanceId: string): Entry[] {
    return this.document.entries(rootOf(instanceId), (client) => this.claims.holderOf(client))
  }

  /** Refuses unless the wave has, or has had, such a post. */
  post(kind: Post['kind'], id: string): Post {
    const post = this.document.posts.get(id)
    if (post?.kind !== kind) throw noSuchPost()
    return post
  }

  begin(limits: Limits): Batch {
    return new Batch(this.document, this.claims, limits)
  }

  appendOf(batch: Batch): Append {
    const now = Date.now()
    const entries = batch.accepted.map(
      ({ author, action, subject, time = now, bytes, post, changes }, index) => {
        return { version: this.version + index + 1, author, action, subject, time, bytes, post, changes }
      },
    )
    const sweep = batch.sweep && {
      position: this.sweepCount,
      version: this.version + entries.length,
      seen: batch.sweep.map(({ client, clock }): [number, number] => [client, clock]),
    }
    return { waveId: this.waveId, entries, claims: batch.claims.own, claimCount: this.claims.count, sweep }
  }

  /**
   * Yields what other nodes have committed up to `head`, as batches to apply in order. The updates have already passed
   * the gate, and go through a batch again only so that sizes are counted as they were on that node.
   */
  async *missed(log: Log, head: Head): AsyncGenerator<Batch> {
    const claimed = this.begin(NO_LIMITS)
    if (head.claimCount > this.claims.count) {
      for (const claim of await log.claimsOf(this.waveId, this.claims.count)) claimed.claims.add(claim)
      yield claimed
    }
    for await (const { entries, sweep } of this.stepsTo(head, log)) {
      const batch = this.begin(NO_LIMITS)
      await inSlices(addAll(entries, batch))
      batch.sweep = sweep
      yield batch
    }
  }

  /** Applies a batch that is on disk, and returns it as one update. */
  apply(batch: Batch): Uint8Array | undefined {
    this.record(batch)
    const update = this.document.apply(batch.changes)
    if (batch.sweep) this.sweep(batch.sweep)
    return update
  }

  /** Takes on a batch's claims and versions without changing the document. */
  record(batch: Batch): void {
    for (const claim of batch.claims.own) this.claims.add(claim)
    for (const { bytes } of batch.accepted) this.advance(bytes)
  }

  async isBehindLog(): Promise<boolean> {
    return this.isBehind((await this.log.heads([this.waveId])).get(this.waveId))
  }

  isBehind(head: Head | undefined): boolean {
    return (
      !head ||
      head.version > this.version ||
      head.claimCount > this.claims.count ||
      head.sweepCount > this.sweepCount
    )
  }

  async snapshotIfDue(): Promise<void> {
    if (this.bytesSinceSnapshot < Math.max(MIN_BYTES_BETWEEN_SNAPSHOTS, this.snapshotBytes)) return
    await this.snapshot()
  }

  /**
   * Takes whatever remains of erased posts out of the document. That is the names of their keys and, if their entries
   * were read after the eraser had blanked them, content that those entries no longer delete. Returns the clocks of that
   * content, or `undefined` if nothing remained.
   */
  forgetErased(): Span[] | undefined {
    const erased = this.erasedPostsWithRemains()
    if (erased.size === 0) return undefined
    const { document, deletions } = this.document.without(erased)
    this.document = document
    return deletions
  }

  async snapshot(): Promise<void> {
    const bytes = this.document.encode()
    this.snapshotBytes = bytes.length
    this.bytesSinceSnapshot = 0
    await this.log.saveSnapshot(this.waveId, {
      version: this.version,
      sweepCount: this.sweepCount,
      bytes,
      swept: encodeUpdate({ writes: [], deletions: this.document.swept.spans }),
      keyOrder: this.document.keyOrder(),
    })
  }

  private erasedPostsWithRemains(): Set<string> {
    const { document } = this
    const hasRemains = (id: string, { kind }: Post): boolean =>
      kind === 'message'
        ? document.latestAt({ root: MESSAGES, key: id }) !== undefined
        : document.keyOrder([rootOf(id)]).some(([, keys]) => keys.length > 0)
    const ids = new Set<string>()
    for (const [id, post] of document.posts) if (post.gone === 'erased' && hasRemains(id, post)) ids.add(id)
    return ids
  }

  private advance(update: Uint8Array): void {
    this.version++
    this.bytesSinceSnapshot += update.length + ENTRY_WEIGHT
  }

  private sweep(seen: Id[]): void {
    this.document.sweep(seen)
    this.sweepCount++
  }

  private async replay(): Promise<void> {
    const head = (await this.log.heads([this.waveId])).get(this.waveId)
    if (!head) throw noSuchWave()
    for await (const { entries, sweep } of this.stepsTo(head, this.log)) {
      for (const { version, bytes } of entries) {
        this.advance(bytes)
        if (version !== this.version) throw new Error(`The log lacks version ${this.version}.`)
      }
      await runUnsliced(() => {
        this.document.restore(entries.map(({ bytes }) => bytes))
        if (sweep) this.sweep(sweep)
      })
    }
  }

  /**
   * Yields the log's pages up to `head`, with each sweep at its version. Apply each step before asking for the next.
   */
  private async *stepsTo(head: Head, log: Log): AsyncGenerator<{ entries: StoredUpdate[]; sweep?: Id[] }> {
    for await (const { version, seen } of log.sweepsOf(this.waveId, this.sweepCount, head.sweepCount)) {
      for await (const entries of log.read(this.waveId, this.version, version)) yield { entries }
      yield { entries: [], sweep: seen.map(([client, clock]) => ({ client, clock })) }
    }
    for await (const entries of log.read(this.waveId, this.version, head.version)) yield { entries }
  }
}

function* addAll(entries: StoredUpdate[], batch: Batch): Work {
  for (const entry of entries) {
    const update = yield* readUpdate(entry.bytes)
    yield* batch.add(entry, yield* resolve(update, batch), [])
  }
}
