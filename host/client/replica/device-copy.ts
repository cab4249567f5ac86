import * as Y from 'yjs'
import type { Copy } from '../device-records.ts'
import type { DeviceStore, StoredWave } from '../device-store.ts'
import { applyAll } from './edits.ts'
import type { Outbox } from './outbox.ts'

const MIN_INTERVAL_MS = 1000

/** Encoding a large wave is slow, so the interval is at least this many times as long as the last write took. */
const INTERVAL_PER_WRITE_TIME = 200

/**
 * Fills an empty document with the stored copy and the unsaved changes. It is `incomplete` if another tab has
 * replaced the copy that a change builds on.
 */
export function readCopy(doc: Y.Doc, { copy, unsaved }: StoredWave): 'complete' | 'incomplete' | 'damaged' {
  try {
    if (copy) Y.applyUpdate(doc, copy.document)
    return applyAll(doc, unsaved) ? 'complete' : 'incomplete'
  } catch (error) {
    console.warn('The copy on this device is damaged, and will be fetched again.', error)
    return 'damaged'
  }
}

/** Keeps the device's copy of a wave up to date, without writing it at every change. */
export class CopyWriter {
  private timer: number | undefined
  private intervalMs = MIN_INTERVAL_MS

  /** `makeCopy` returns nothing while there is no complete document to copy. */
  constructor(
    private readonly store: DeviceStore,
    private readonly outbox: Outbox,
    private readonly makeCopy: () => Copy | undefined,
  ) {}

  writeSoon(): void {
    this.timer ??= setTimeout(() => this.writeNow(), this.intervalMs)
  }

  writeNow(): void {
    clearTimeout(this.timer)
    this.timer = undefined
    // Copies are large, and would pile up in the queue of a blocked database. The next change writes one.
    if (this.store.database.problem.peek() === 'blocked') return
    const start = performance.now()
    const copy = this.makeCopy()
    if (copy) void this.store.putCopy(copy, this.outbox.takeSaved())
    this.intervalMs = Math.max(MIN_INTERVAL_MS, (performance.now() - start) * INTERVAL_PER_WRITE_TIME)
  }
}
