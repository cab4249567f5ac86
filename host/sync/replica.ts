import { batch, computed, signal } from '@preact/signals'
import * as Y from 'yjs'
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../protocol/limits.ts'
import { type Notice, type Outline, patchOutline } from '../../protocol/outline.ts'
import { closeCodeOf } from '../../protocol/refusal.ts'
import { checkChanges, type Delta, noSuchInstance, rootOf, wellFormed } from '../../protocol/state.ts'
import { TRY_AGAIN_LATER } from '../../protocol/wire.ts'
import { DeviceStore } from './device-store.ts'
import { Outbox, type Pending } from './outbox.ts'
import { StateFeed } from './state-feed.ts'
import { Uplink } from './uplink.ts'

/** The device's copy is written at most this often, and for a large wave in a fiftieth of the time. */
const LEAST_MS_BETWEEN_COPIES = 1000
const COPY_TIME_SHARE = 50
const REBUILD_RETRY_MS = 2000

export type SaveStatus = 'connecting' | 'offline' | 'saving' | 'saved'

/** Why a wave can no longer be followed. */
export type Ending = { signedOut: true } | { signedOut: false; reason: string }

/** A delta that was shown as made, and then turned out not to be allowed. */
export interface Loss {
  instanceId: string
  reason: string
}

/**
 * One person's copy of a wave. Their deltas show at once and wait in the outbox for the server's receipt.
 * Yjs cannot take a write back, so after a refusal the document is fetched afresh, and the deltas
 * that are still allowed are made again in it.
 */
export class Replica {
  readonly outline = signal<Outline | undefined>()
  readonly here = signal<ReadonlySet<string>>(new Set())
  readonly losses = signal<readonly Loss[]>([])
  readonly ending = signal<Ending | undefined>()
  /** What the server said when it last could not save, until it can again. */
  readonly trouble = signal<string | undefined>()
  limits: Limits = DEFAULT_LIMITS

  private readonly connection = signal<'connecting' | 'offline' | 'live'>('connecting')
  private readonly hasSynced = signal(false)
  private readonly store: DeviceStore
  private readonly outbox: Outbox
  private readonly feeds = new Set<StateFeed>()
  /** What the page shows. During a rebuild the uplink fills another, which takes over once it is whole. */
  private doc = new Y.Doc()
  private uplink: Uplink | undefined
  private backlogSaved = false
  private copyTimer: number | undefined
  private msBetweenCopies = LEAST_MS_BETWEEN_COPIES
  private closed = false

  readonly status = computed((): SaveStatus => {
    const connection = this.connection.value
    if (this.trouble.value) return 'saving'
    if (connection !== 'live') return connection
    return this.outbox.size.value > 0 ? 'saving' : 'saved'
  })

  constructor(
    readonly waveId: string,
    readonly viewerId: string,
  ) {
    this.store = new DeviceStore([viewerId, waveId])
    this.outbox = new Outbox(this.store)
  }

  async open(): Promise<void> {
    const { copy, unsaved } = await this.store.load()
    this.outbox.restore(unsaved)
    try {
      if (copy) Y.applyUpdate(this.doc, copy.document)
      for (const { update } of unsaved) Y.applyUpdate(this.doc, update)
    } catch (error) {
      console.warn('The copy on this device is damaged, and will be fetched again.', error)
      return this.connect(new Y.Doc())
    }
    // Another tab may have replaced the copy that an unsaved delta builds on.
    if (copy && !this.doc.store.pendingStructs && !this.doc.store.pendingDs) {
      this.limits = copy.limits
      this.outline.value = copy.outline
    }
    this.connect(this.doc)
  }

  close(): void {
    this.keepCopy()
    this.closed = true
    this.uplink?.stop()
  }

  /** Whether closing the tab now would lose a change. */
  get isAtRisk(): boolean {
    return this.outbox.all.some(({ stored }) => !stored)
  }

  /** An empty state in an old copy may have been filled since, and a gadget would write defaults over it. */
  knowsState(instanceId: string): boolean {
    return this.hasSynced.value || this.doc.getMap(rootOf(instanceId)).size > 0
  }

  watch(instanceId: string, listener: (changes: Delta) => void): { state: Delta; stop(): void } {
    const feed = new StateFeed(this.doc, instanceId, () => this.isLive, listener)
    this.feeds.add(feed)
    return { state: [...feed.known], stop: () => this.feeds.delete(feed) && feed.stop() }
  }

  /** Throws if the delta is not allowed. The promise settles when the server has saved or refused it. */
  submit(instanceId: string, changes: Delta): Promise<void> {
    const delta = wellFormed(changes)
    this.check(instanceId, delta)
    if (delta.length === 0) return Promise.resolve()
    return new Promise((resolve, reject) => {
      const pending = this.outbox.add(this.doc, instanceId, delta, (refusal) =>
        refusal ? reject(refusal) : resolve(),
      )
      if (this.isLive) pending.ticket = this.uplink?.requestReceipt()
    })
  }

  private get isLive(): boolean {
    return this.connection.peek() === 'live'
  }

  /** The rules that the gate will apply, as far as they can be known here. */
  private check(instanceId: string, delta: Delta): void {
    const outline = this.outline.peek()
    const instance = outline?.instances.find(({ id }) => id === instanceId)
    const viewer = outline?.participants.find(({ id }) => id === this.viewerId)
    if (!instance || !viewer) throw noSuchInstance()
    checkLimit(this.limits, 'delta', checkChanges(delta, viewer, instance.writeRules, this.limits))
  }

  private connect(doc: Y.Doc): void {
    if (this.closed) return
    doc.on('update', () => this.keepCopySoon())
    this.uplink = new Uplink(doc, this.waveId, this.viewerId, {
      notice: (notice) => batch(() => this.hear(notice, doc)),
      receipt: (ticket) => {
        this.backlogSaved = true
        this.trouble.value = undefined
        this.outbox.confirm(ticket)
        this.keepCopySoon()
      },
      dropped: (code, reason) => {
        this.trouble.value = code === TRY_AGAIN_LATER ? reason : undefined
        this.keepCopy()
        this.disconnect('offline')
      },
      refused: (code, reason) => batch(() => this.recover(code, reason)),
    })
  }

  private disconnect(connection: 'connecting' | 'offline'): void {
    this.connection.value = connection
    this.here.value = new Set()
    this.backlogSaved = false
    for (const pending of this.outbox.all) pending.ticket = undefined
  }

  private hear(notice: Notice, doc: Y.Doc): void {
    if (notice.type === 'here') {
      this.here.value = new Set(
        [...this.here.value, ...notice.arrived].filter((id) => !notice.left.includes(id)),
      )
    } else if (notice.type === 'outline') {
      this.outline.value &&= patchOutline(this.outline.value, notice.change)
      this.keepCopySoon()
    } else {
      this.doc = doc
      this.limits = notice.limits
      this.outline.value = notice.outline
      this.here.value = new Set(notice.here)
      this.resend()
      this.connection.value = 'live'
      this.hasSynced.value = true
      for (const feed of this.feeds) feed.catchUp(doc)
      this.keepCopy()
    }
  }

  /** The handshake has uploaded the deltas that are in the document. The rest go one by one. */
  private resend(): void {
    const backlogTicket = this.uplink?.requestReceipt()
    for (const pending of this.outbox.all) {
      if (this.outbox.isIn(this.doc, pending)) {
        pending.ticket = backlogTicket
        continue
      }
      try {
        this.check(pending.record.instanceId, pending.record.delta)
      } catch (refusal) {
        this.giveUp(pending, refusal as Error)
        continue
      }
      this.outbox.rewrite(this.doc, pending)
      pending.ticket = this.uplink?.requestReceipt()
    }
  }

  private recover(code: number, reason: string): void {
    const signedOut = code === closeCodeOf('unauthenticated')
    if (signedOut || code === closeCodeOf('missing')) {
      this.close()
      if (!signedOut) void this.store.clear()
      this.ending.value = signedOut ? { signedOut } : { signedOut, reason }
      return
    }
    // Receipts come in order, so once the backlog is through, the first delta without one was the cause.
    const [culprit] = this.backlogSaved ? this.outbox.all : []
    if (culprit) this.giveUp(culprit, new Error(reason))
    const wasRebuilding = this.uplink?.doc !== this.doc
    this.uplink?.stop()
    this.trouble.value = undefined
    this.disconnect('connecting')
    setTimeout(() => this.connect(new Y.Doc()), wasRebuilding ? REBUILD_RETRY_MS : 0)
  }

  private giveUp(pending: Pending, refusal: Error): void {
    this.outbox.reject(pending, refusal)
    this.losses.value = [
      ...this.losses.value,
      { instanceId: pending.record.instanceId, reason: refusal.message },
    ]
  }

  private keepCopySoon(): void {
    this.copyTimer ??= setTimeout(() => this.keepCopy(), this.msBetweenCopies)
  }

  /** Writes the device's copy now, if the document is live and so known to be whole. */
  keepCopy(): void {
    clearTimeout(this.copyTimer)
    this.copyTimer = undefined
    const outline = this.outline.peek()
    if (!outline || !this.isLive || this.closed) return
    const start = performance.now()
    const copy = { document: Y.encodeStateAsUpdate(this.doc), outline, limits: this.limits }
    this.msBetweenCopies = Math.max(LEAST_MS_BETWEEN_COPIES, (performance.now() - start) * COPY_TIME_SHARE)
    void this.store.putCopy(copy, this.outbox.takeSaved())
  }
}
