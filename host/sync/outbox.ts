import { signal } from '@preact/signals'
import * as Y from 'yjs'
import { type Delta, rootOf } from '../../protocol/state.ts'
import type { DeviceStore, UnsavedDelta } from './device-store.ts'

/** A delta that was shown as made, and then turned out not to be allowed. */
export interface Loss {
  instanceId: string
  reason: string
}

export interface Pending {
  record: UnsavedDelta
  /** The receipt that will cover it, while it is on its way over the current socket. */
  ticket?: number
  /** Whether it would outlive the tab. */
  stored: boolean
  settle?(refusal?: Error): void
}

function write(doc: Y.Doc, instanceId: string, delta: Delta): Omit<UnsavedDelta, 'order'> {
  let update: Uint8Array = new Uint8Array()
  doc.once('update', (written: Uint8Array) => {
    update = written
  })
  const map = doc.getMap(rootOf(instanceId))
  // A deletion is written as null. Y.Map's own delete would let two concurrent deltas merge into a mix.
  doc.transact(() => {
    for (const [key, value] of delta) map.set(key, value)
  })
  return { instanceId, delta, update, client: doc.clientID, endClock: Y.getState(doc.store, doc.clientID) }
}

/** The deltas made on this device that the server has not confirmed, oldest first. */
export class Outbox {
  readonly size = signal(0)
  private readonly pending = new Set<Pending>()
  private saved: UnsavedDelta[] = []

  constructor(private readonly store: DeviceStore) {}

  get all(): Pending[] {
    return [...this.pending]
  }

  /** Takes up deltas from an earlier visit, or from another tab. */
  restore(records: UnsavedDelta[]): void {
    for (const record of records) this.pending.add({ record, stored: true })
    this.size.value = this.pending.size
  }

  add(doc: Y.Doc, instanceId: string, delta: Delta, settle: Pending['settle']): Pending {
    const written = write(doc, instanceId, delta)
    const record: UnsavedDelta = { ...written, order: [Date.now(), written.client, written.endClock] }
    const pending = { record, stored: false, settle }
    this.pending.add(pending)
    this.size.value = this.pending.size
    void this.persist(pending)
    return pending
  }

  /** Takes up a delta that another tab has just made, if the document has all that it builds on. */
  adopt(doc: Y.Doc, record: UnsavedDelta): Pending | undefined {
    const has = ({ client, clock }: Y.ID): boolean => clock < Y.getState(doc.store, client)
    const writes = Y.decodeUpdate(record.update).structs as Y.Item[]
    if (writes[0]?.id.clock !== Y.getState(doc.store, record.client)) return undefined
    if (!writes.every(({ origin }) => !origin || origin.client === record.client || has(origin)))
      return undefined
    Y.applyUpdate(doc, record.update)
    this.restore([record])
    return this.all.at(-1)
  }

  /** Makes a delta again, in a document that lacks it. */
  rewrite(doc: Y.Doc, pending: Pending): void {
    const { instanceId, delta, order } = pending.record
    pending.record = { ...write(doc, instanceId, delta), order }
    void this.persist(pending)
  }

  isIn(doc: Y.Doc, { record }: Pending): boolean {
    return Y.getState(doc.store, record.client) >= record.endClock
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

  reject(pending: Pending, refusal: Error): void {
    this.pending.delete(pending)
    this.size.value = this.pending.size
    void this.store.remove('unsaved', pending.record)
    pending.settle?.(refusal)
  }

  /** The confirmed deltas whose records are still on the device, for the caller to remove. */
  takeSaved(): UnsavedDelta[] {
    return this.saved.splice(0)
  }

  private async persist(pending: Pending): Promise<void> {
    pending.stored = await this.store.put('unsaved', pending.record)
  }
}
