import { signal } from '@preact/signals-core'
import * as Y from 'yjs'
import { type Delta, rootOf } from '../../../protocol/state.ts'
import type { UnsavedChange, UnsavedDelta, WrittenChange } from '../device-records.ts'
import type { DeviceStore } from '../device-store.ts'
import { canApply, clocksOf } from './edits.ts'

/** A change that was shown as made, and then turned out not to be allowed. */
export interface LostChange {
  postId: string
  reason: string
  /** For an edit, the whole text of the message including the edit, so that the writer can copy it. */
  text?: string
}

export interface OutboxEntry {
  record: UnsavedChange
  /** The number of the receipt that will confirm it. It is set only while it has been sent over the current socket. */
  ticket?: number
  /** Whether it has been written to IndexedDB, and so survives closing the tab. */
  stored: boolean
  settle?(refusal?: Error): void
}

export function describeWrite(doc: Y.Doc, postId: string, update: Uint8Array): Omit<WrittenChange, 'order'> {
  return { postId, update, client: doc.clientID, endClock: Y.getState(doc.store, doc.clientID) }
}

export function writeDelta(doc: Y.Doc, instanceId: string, delta: Delta): Omit<UnsavedDelta, 'order'> {
  let update: Uint8Array = new Uint8Array()
  doc.once('update', (written: Uint8Array) => {
    update = written
  })
  const map = doc.getMap(rootOf(instanceId))
  // A deletion is written as null. Y.Map's own delete would let two concurrent deltas merge into a mix.
  doc.transact(() => {
    for (const [key, value] of delta) map.set(key, value)
  })
  return { ...describeWrite(doc, instanceId, update), delta }
}

/** The changes made on this device that the server has not confirmed, oldest first. */
export class Outbox {
  readonly size = signal(0)
  private readonly entries = new Set<OutboxEntry>()
  private saved: UnsavedChange[] = []
  private serial = 0

  constructor(private readonly store: DeviceStore) {}

  get all(): OutboxEntry[] {
    return [...this.entries]
  }

  /** Adds changes that are already stored, from an earlier visit or from another tab. */
  restore(records: UnsavedChange[]): void {
    for (const record of records) this.entries.add({ record, stored: true })
    this.size.value = this.entries.size
  }

  add<Record extends UnsavedChange>(
    written: Omit<Record, 'order'>,
    settle?: OutboxEntry['settle'],
  ): OutboxEntry {
    const record = { ...written, order: [Date.now(), written.client, this.serial++] } as Record
    const entry = { record, stored: false, settle }
    this.entries.add(entry)
    this.size.value = this.entries.size
    void this.persist(entry)
    return entry
  }

  /** Applies and adds a change from another tab or visit, if the document lacks it and has all that it builds on. */
  adopt(doc: Y.Doc, record: UnsavedChange): OutboxEntry | undefined {
    const isNext = clocksOf(record).start === Y.getState(doc.store, record.client)
    if (!isNext || !canApply(doc, record)) return undefined
    Y.applyUpdate(doc, record.update)
    this.restore([record])
    return this.all.at(-1)
  }

  /** Writes a delta again as a new update, in a document that lacks the original. */
  rewrite(doc: Y.Doc, entry: OutboxEntry, { postId, delta, order }: UnsavedDelta): void {
    entry.record = { ...writeDelta(doc, postId, delta), order }
    void this.persist(entry)
  }

  confirm(ticket: number): void {
    for (const entry of this.entries) {
      if (entry.ticket === undefined || entry.ticket > ticket) continue
      this.entries.delete(entry)
      this.saved.push(entry.record)
      entry.settle?.()
    }
    this.size.value = this.entries.size
  }

  has(entry: OutboxEntry): boolean {
    return this.entries.has(entry)
  }

  reject(entry: OutboxEntry, refusal: Error): void {
    this.entries.delete(entry)
    this.size.value = this.entries.size
    void this.store.remove('unsaved', entry.record)
    entry.settle?.(refusal)
  }

  /** The confirmed changes whose records are still on the device, for the caller to remove. */
  takeSaved(): UnsavedChange[] {
    return this.saved.splice(0)
  }

  private async persist(entry: OutboxEntry): Promise<void> {
    entry.stored = await this.store.put('unsaved', entry.record)
  }
}
