import { KiB, LIMITS, type Limits } from '../../protocol/limits.ts'
import { FLOW } from '../../protocol/posts.ts'
import { type Entry, rootOf } from '../../protocol/state.ts'
import { ENTRY_WEIGHT } from '../storage/activities.ts'
import type { Append, Head, Log } from '../storage/log.ts'
import { Batch } from './batch.ts'
import { Claims } from './claims.ts'
import { decodeUpdate, encodeUpdate } from './codec.ts'
import { resolve } from './resolve.ts'
import { collected, subjectOf } from './update.ts'
import { WaveDocument } from './wave-document.ts'

/** A snapshot is due when the log has outgrown the last one, so the work of taking them stays linear. */
const LEAST_BYTES_BETWEEN_SNAPSHOTS = 256 * KiB

const NO_LIMITS = Object.fromEntries(
  Object.keys(LIMITS).map((limit) => [limit, Number.POSITIVE_INFINITY]),
) as Limits

/** A wave's log, and the document and claims that follow from it. It holds only what is on disk. */
export class Ledger {
  document = new WaveDocument()
  readonly claims = new Claims()
  version = 0
  private snapshotBytes = 0
  private bytesSinceSnapshot = 0

  private constructor(
    private readonly log: Log,
    private readonly waveId: string,
  ) {}

  /** Throws unless the whole wave could be read: half a wave must never pass for all of it. */
  static async load(log: Log, waveId: string): Promise<Ledger> {
    const ledger = new Ledger(log, waveId)
    const snapshot = await log.snapshotOf(waveId)
    if (snapshot) {
      ledger.document.restore([snapshot.bytes])
      ledger.document.restoreKeyOrder(snapshot.keyOrder)
      ledger.version = snapshot.version
      ledger.snapshotBytes = snapshot.bytes.length
    }
    await ledger.replay()
    ledger.document.measure()
    for (const claim of await log.claimsOf(waveId)) ledger.claims.add(claim)
    return ledger
  }

  entriesOf(instanceId: string): Entry[] {
    return this.document.entries(rootOf(instanceId), (client) => this.claims.holderOf(client))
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
    return { waveId: this.waveId, entries, claims: batch.claims.own, claimCount: this.claims.count }
  }

  /**
   * What other nodes have committed up to a head, as batches to apply one by one. They have been judged, and go
   * through a batch again only so that sizes are counted as they were there.
   */
  async *missed(log: Log, { version, claimCount }: Head): AsyncGenerator<Batch> {
    const claimed = this.begin(NO_LIMITS)
    if (claimCount > this.claims.count) {
      for (const claim of await log.claimsOf(this.waveId, this.claims.count)) claimed.claims.add(claim)
      yield claimed
    }
    if (version <= this.version) return
    for await (const page of log.read(this.waveId, this.version, version)) {
      const batch = this.begin(NO_LIMITS)
      for (const { bytes, version: _, ...deed } of page)
        batch.add(deed, resolve(decodeUpdate(bytes), batch), [])
      yield batch
    }
  }

  /** Takes in a batch that has been written, and returns it as one update. */
  apply(batch: Batch): Uint8Array | undefined {
    for (const claim of batch.claims.own) this.claims.add(claim)
    for (const { bytes } of batch.accepted) this.advance(bytes)
    return this.document.apply(batch.changes)
  }

  async isBehindLog(): Promise<boolean> {
    return this.isBehind((await this.log.heads([this.waveId])).get(this.waveId))
  }

  isBehind(head: Head | undefined): boolean {
    return !head || head.version > this.version || head.claimCount > this.claims.count
  }

  async snapshotIfDue(): Promise<void> {
    if (this.bytesSinceSnapshot < Math.max(LEAST_BYTES_BETWEEN_SNAPSHOTS, this.snapshotBytes)) return
    await this.snapshot()
  }

  /** Rids the document of all that is left of a post that is gone, such as the names of its keys. */
  forget(postId: string): void {
    const { writes, deletions } = decodeUpdate(this.document.encode())
    const kept = writes.map((write) => {
      const { place } = this.document.find(write)
      return place && place.root !== FLOW && subjectOf(place) === postId ? collected(write) : write
    })
    const keyOrder = this.document.keyOrder().filter(([root]) => root !== rootOf(postId))
    const document = new WaveDocument()
    document.restore([encodeUpdate({ writes: kept, deletions })])
    document.restoreKeyOrder(keyOrder)
    document.measure()
    this.document = document
  }

  async snapshot(): Promise<void> {
    const bytes = this.document.encode()
    this.snapshotBytes = bytes.length
    this.bytesSinceSnapshot = 0
    await this.log.saveSnapshot(this.waveId, {
      version: this.version,
      bytes,
      keyOrder: this.document.keyOrder(),
    })
  }

  private advance(update: Uint8Array): void {
    this.version++
    this.bytesSinceSnapshot += update.length + ENTRY_WEIGHT
  }

  private async replay(): Promise<void> {
    for await (const page of this.log.read(this.waveId, this.version)) {
      for (const { version, bytes } of page) {
        this.advance(bytes)
        if (version !== this.version) throw new Error(`The log lacks version ${this.version}.`)
      }
      this.document.restore(page.map(({ bytes }) => bytes))
    }
  }
}
