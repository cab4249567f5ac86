import { KiB, type Limits } from '../../protocol/limits.ts'
import { FLOW } from '../../protocol/posts.ts'
import { type Entry, rootOf } from '../../protocol/state.ts'
import { ENTRY_WEIGHT } from '../storage/activities.ts'
import type { Log } from '../storage/log.ts'
import { Batch } from './batch.ts'
import { Claims } from './claims.ts'
import { decodeUpdate, encodeUpdate } from './codec.ts'
import type { GroupCommit } from './group-commit.ts'
import { collected, subjectOf } from './update.ts'
import { WaveDocument } from './wave-document.ts'

/** A snapshot is due when the log has outgrown the last one, so the work of taking them stays linear. */
const LEAST_BYTES_BETWEEN_SNAPSHOTS = 256 * KiB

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

  async write(batch: Batch, commits: GroupCommit): Promise<void> {
    const time = Date.now()
    const entries = batch.accepted.map((update, index) => ({
      ...update,
      version: this.version + index + 1,
      time: update.time ?? time,
    }))
    await commits.append({ waveId: this.waveId, entries, claims: batch.claims.own })
  }

  /** Takes in a batch that has been written, and returns it as one update. */
  apply(batch: Batch): Uint8Array | undefined {
    for (const claim of batch.claims.own) this.claims.add(claim)
    for (const { bytes } of batch.accepted) this.advance(bytes)
    return this.document.apply(batch.changes)
  }

  /** A commit that reported failure may have reached the disk all the same. */
  async isBehindLog(): Promise<boolean> {
    const laterEntries = await this.log.history(this.waveId, this.version, 1)
    return laterEntries.length > 0 || (await this.log.claimsOf(this.waveId)).length > this.claims.own.length
  }

  async snapshotIfDue(): Promise<void> {
    if (this.bytesSinceSnapshot < Math.max(LEAST_BYTES_BETWEEN_SNAPSHOTS, this.snapshotBytes)) return
    await this.snapshot()
  }

  /** Rids the document and its snapshot of all that is left of a post that is gone, such as the names of its keys. */
  async forget(postId: string): Promise<void> {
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
    await this.snapshot()
  }

  private async snapshot(): Promise<void> {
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
