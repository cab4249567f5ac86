import { KiB, type Limits } from '../../protocol/limits.ts'
import type { Log } from '../storage/log.ts'
import { Batch } from './batch.ts'
import { Claims } from './claims.ts'
import type { GroupCommit } from './group-commit.ts'
import { WaveDocument } from './wave-document.ts'

/** A snapshot is due when the log has outgrown the last one, so the work of taking them stays linear. */
const LEAST_BYTES_BETWEEN_SNAPSHOTS = 256 * KiB

/** Replaying an entry costs about as much as this many bytes of snapshot, however small it is. */
const ENTRY_WEIGHT = 128

/** A wave's log, and the document and claims that follow from it. It holds only what is on disk. */
export class Ledger {
  readonly document = new WaveDocument()
  readonly claims = new Claims()
  private version = 0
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

  /** The document as it was at a version, or `undefined` if the wave has not reached it. */
  static async documentAt(log: Log, waveId: string, version: number): Promise<WaveDocument | undefined> {
    const ledger = new Ledger(log, waveId)
    await ledger.replay(version)
    return ledger.version === version ? ledger.document : undefined
  }

  begin(limits: Limits): Batch {
    return new Batch(this.document, this.claims, limits)
  }

  async write(batch: Batch, commits: GroupCommit): Promise<void> {
    const time = Date.now()
    const entries = batch.accepted.map((update, index) => ({
      ...update,
      version: this.version + index + 1,
      time,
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

  private async replay(upTo?: number): Promise<void> {
    for await (const page of this.log.read(this.waveId, this.version, upTo)) {
      for (const { version, bytes } of page) {
        this.advance(bytes)
        if (version !== this.version) throw new Error(`The log lacks version ${this.version}.`)
      }
      this.document.restore(page.map(({ bytes }) => bytes))
    }
  }
}
