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
  /** For a message, all that it said with the change. */
  text?: string
}

export interface OutboxEntry {
  record: UnsavedChange
  /** The receipt that will cover it, while it is on its way over the current socket. */
  ticket?: number
  /** Whether it would outlive the tab. */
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
  private readonly pending = new Set<OutboxEntry>()
  private saved: UnsavedChange[] = []
  private serial = 0

  constructor(private readonly store: DeviceStore) {}

  get all(): OutboxEntry[] {
    return [...this.pending]
  }

  /** Takes up changes from an earlier visit, or from another tab. */
  restore(records: UnsavedChange[]): void {
    for (const record of records) this.pending.add({ record, stored: true })
    this.size.value = this.pending.size
  }

  add<Record extends UnsavedChange>(
    written: Omit<Record, 'order'>,
    settle?: OutboxEntry['settle'],
  ): OutboxEntry {
    const record = { ...written, order: [Date.now(), written.client, this.serial++] } as Record
    const pending = { record, stored: false, settle }
    this.pending.add(pending)
    this.size.value = this.pending.size
    void this.persist(pending)
    return pending
  }

  /** Takes up a change that another tab has just made, if the document has all that it builds on. */
  adopt(doc: Y.Doc, record: UnsavedChange): OutboxEntry | undefined {
    const isNext = clocksOf(record).start === Y.getState(doc.store, record.client)
    if (!isNext || !canApply(doc, record)) return undefined
    Y.applyUpdate(doc, record.update)
    this.restore([record])
    return this.all.at(-1)
  }

  /** Makes a delta again, in a document that lacks it. */
  rewrite(doc: Y.Doc, pending: OutboxEntry, { postId, delta, order }: UnsavedDelta): void {
    pending.record = { ...writeDelta(doc, postId, delta), order }
    void this.persist(pending)
  }

  confirm(ticket: number): void {
    for (const pending of this.pending) {
      if (pending.ticket === undefined || pending.ticket > ticket) continue
      this.pending.delete(pending)
      this.saved.push(pending.record)
      pending.settle?.()
    }
    this.size.value = this.pending.size
  }

  has(pending: OutboxEntry): boolean {
    return this.pending.has(pending)
  }

  reject(pending: OutboxEntry, refusal: Error): void {
    this.pending.delete(pending)
    this.size.value = this.pending.size
    void this.store.remove('unsaved', pending.record)
    pending.settle?.(refusal)
  }

  /** The confirmed changes whose records are still on the device, for the caller to remove. */
  takeSaved(): UnsavedChange[] {
    return this.saved.splice(0)
  }

  private async persist(pending: OutboxEntry): Promise<void> {
    pending.stored = await this.store.put('unsaved', pending.record)
  }
}
