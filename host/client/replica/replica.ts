import { batch, computed, signal } from '@preact/signals-core'
import * as Y from 'yjs'
import { entriesOf } from '../../../protocol/authors.ts'
import { RESTORED } from '../../../protocol/epoch.ts'
import { keyOrderOf, restoreKeyOrder, rootsWithKeyOrder } from '../../../protocol/key-order.ts'
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../../protocol/limits.ts'
import { type Notice, type Outline, type Participant, patchOutline } from '../../../protocol/outline.ts'
import { closeCodeOf } from '../../../protocol/refusal.ts'
import { withoutTidying } from '../../../protocol/rich-text/reading.ts'
import {
  checkChanges,
  type Delta,
  type Entry,
  noSuchInstance,
  rootOf,
  type SignedDelta,
  wellFormed,
} from '../../../protocol/state.ts'
import { TRY_AGAIN_LATER } from '../../../protocol/wire.ts'
import {
  type Copy,
  DeviceStore,
  type UnsavedChange,
  type UnsavedDelta,
  type UnsavedEdit,
} from '../device-store.ts'
import { PeopleDirectory } from '../people-directory.ts'
import { Retry } from '../retry.ts'
import { DIRECT_TRANSPORT, type Transport } from '../transport.ts'
import { ClientAuthors } from './authors.ts'
import { Broadcasts } from './broadcasts.ts'
import { WaveContent } from './content.ts'
import { CopyKeeper } from './device-copy.ts'
import { Drafts } from './drafts.ts'
import { applyAll, bodyIdOf, messagesChangedBy } from './edits.ts'
import { describeWrite, Outbox, type OutboxEntry, writeDelta } from './outbox.ts'
import { OutboxReplay } from './outbox-replay.ts'
import { Presence } from './presence.ts'
import { PrivateStates } from './private-states.ts'
import { Recovery } from './recovery.ts'
import { StateFeed } from './state-feed.ts'
import { WaveSocket } from './wave-socket.ts'

/** The status stays at Saving until typing pauses, so that it does not flicker, or speak, at every key. */
const TYPING_PAUSE_MS = 600

export type SaveStatus = 'connecting' | 'offline' | 'saving' | 'saved'

/** Why a wave can no longer be followed. */
export type Termination = { signedOut: true } | { signedOut: false; reason: string }

/**
 * One person's copy of a wave. Their changes show at once and wait in the outbox for the server's receipt.
 * Yjs cannot take a write back, so after a refusal the document is fetched afresh, and the changes
 * that are still allowed are made again in it.
 */
export class Replica {
  readonly isPlayback = false
  readonly outline = signal<Outline | undefined>()
  readonly here = signal<ReadonlySet<string>>(new Set())
  readonly termination = signal<Termination | undefined>()
  /** What the server said when it last could not save, until it can again. */
  readonly saveError = signal<string | undefined>()
  readonly delayedWrites = signal(0)
  readonly privateStates: PrivateStates
  readonly drafts: Drafts
  readonly replay: OutboxReplay
  readonly recovery: Recovery
  readonly copies: CopyKeeper
  readonly content = new WaveContent()
  readonly presence = new Presence()
  readonly broadcasts = new Broadcasts((frame) => this.isLive && this.socket?.send(frame))
  readonly call: Transport['call']
  /** Hears each notice after the replica has. */
  onNotice: ((notice: Notice) => void) | undefined
  limits: Limits = DEFAULT_LIMITS

  private readonly connection = signal<'connecting' | 'offline' | 'live'>('connecting')
  private readonly hasSynced = signal(false)
  private readonly store: DeviceStore
  private readonly outbox: Outbox
  private readonly authors: ClientAuthors
  /** This person's other tabs on the wave. Offline, a later delta must follow theirs, and not compete with it. */
  private readonly tabs: BroadcastChannel
  private readonly feeds = new Set<StateFeed>()
  /** What the page shows. During a rebuild the uplink fills another, which takes over once it is whole. */
  private doc = withoutTidying(new Y.Doc())
  private socket: WaveSocket | undefined
  private readonly rebuildRetry = new Retry(() => this.connect(withoutTidying(new Y.Doc())))
  private backlogSaved = false
  private closed = false

  readonly status = computed((): SaveStatus => {
    const connection = this.connection.value
    if (this.saveError.value) return 'saving'
    if (connection !== 'live') return connection
    const unsaved = this.outbox.size.value + this.privateStates.unsaved.value + this.delayedWrites.value
    return unsaved > 0 || this.drafts.all.value.some(({ state }) => state === 'sending') ? 'saving' : 'saved'
  })
  readonly isOffline = computed(() => this.status.value === 'offline')
  readonly directory = computed(
    () => new PeopleDirectory(this.outline.value ?? { participants: [], absentees: [] }),
  )
  readonly viewer = computed(
    (): Participant =>
      this.outline.value?.participants.find(({ id }) => id === this.viewerId) ?? {
        id: this.viewerId,
        name: '',
        avatar: '',
        role: 'viewer',
      },
  )

  constructor(
    readonly waveId: string,
    readonly viewerId: string,
    private readonly transport = DIRECT_TRANSPORT,
  ) {
    this.call = transport.call
    this.store = new DeviceStore([viewerId, waveId])
    this.outbox = new Outbox(this.store)
    this.authors = new ClientAuthors(
      viewerId,
      (client) =>
        client === this.doc.clientID || this.outbox.all.some(({ record }) => record.client === client),
    )
    this.replay = new OutboxReplay(this.outbox, this)
    this.recovery = new Recovery(this.outbox, this)
    this.privateStates = new PrivateStates(waveId, transport, this.store, (lostChange) =>
      this.replay.report(lostChange),
    )
    this.drafts = new Drafts(waveId, transport, this.store)
    this.copies = new CopyKeeper(() => {
      const copy = this.copy()
      if (copy) void this.store.putCopy(copy, this.outbox.takeSaved())
    })
    this.tabs = new BroadcastChannel(`wavehost/${viewerId}/${waveId}`)
  }

  async open(): Promise<void> {
    const { copy, unsaved, unsavedPrivate, drafts } = await this.store.load()
    this.drafts.restore(drafts)
    this.privateStates.restore(unsavedPrivate)
    this.tabs.onmessage = ({ data }: MessageEvent<UnsavedChange>) =>
      this.track(this.outbox.adopt(this.doc, data))
    this.outbox.restore(unsaved)
    let isComplete: boolean
    try {
      if (copy) Y.applyUpdate(this.doc, copy.document)
      isComplete = applyAll(this.doc, unsaved)
    } catch (error) {
      console.warn('The copy on this device is damaged, and will be fetched again.', error)
      return this.connect(withoutTidying(new Y.Doc()))
    }
    this.recovery.epoch = copy?.epoch ?? ''
    this.authors.add(copy?.clients ?? [])
    this.replay.rememberTexts(this.doc)
    // Another tab may have replaced the copy that an unsaved change builds on.
    if (!isComplete) return this.connect(withoutTidying(new Y.Doc()))
    if (copy) {
      restoreKeyOrder(this.doc, copy.keyOrder)
      this.content.follow(this.doc)
      this.limits = copy.limits
      this.outline.value = copy.outline
    }
    this.connect(this.doc)
  }

  close(): void {
    this.copies.keepNow()
    this.closed = true
    this.tabs.close()
    this.privateStates.close()
    this.drafts.close()
    this.presence.close()
    this.socket?.stop()
  }

  /** Tries the server again now, and not when the next attempt is due. */
  reconnect(): void {
    this.socket?.reconnect()
  }

  /** Whether closing the tab now would lose a change. */
  get isAtRisk(): boolean {
    return this.drafts.isAtRisk || this.outbox.all.some(({ stored }) => !stored)
  }

  /** An empty state in an old copy may have been filled since, and a gadget would write defaults over it. */
  knowsState(instanceId: string): boolean {
    return this.hasSynced.value || this.doc.getMap(rootOf(instanceId)).size > 0
  }

  stateOf(instanceId: string): Entry[] {
    return entriesOf(this.doc.getMap(rootOf(instanceId)), this.authors.holderOf)
  }

  watch(instanceId: string, listener: (changes: SignedDelta) => void): () => void {
    const options = { isComplete: () => this.isLive, holderOf: this.authors.holderOf }
    const feed = new StateFeed(this.doc, instanceId, options, listener)
    this.feeds.add(feed)
    return () => this.feeds.delete(feed) && feed.stop()
  }

  /** Throws if the delta is not allowed. The promise settles when the server has saved or refused it. */
  submit(instanceId: string, changes: Delta): Promise<void> {
    const delta = wellFormed(changes)
    this.check(instanceId, delta)
    // Old gadgets write what is already there each time they are called back.
    const map = this.doc.getMap(rootOf(instanceId))
    const isSaved = this.outbox.size.peek() === 0 && this.isLive
    if (delta.every(([key, value]) => isSaved && value === (map.get(key) ?? null))) return Promise.resolve()
    return new Promise((resolve, reject) => {
      const settle = (refusal?: Error): void => (refusal ? reject(refusal) : resolve())
      this.dispatch(this.outbox.add<UnsavedDelta>(writeDelta(this.doc, instanceId, delta), settle))
    })
  }

  /** An editor writes into the document by itself, and what it has written joins the outbox here. */
  private noteEdit(update: Uint8Array, transaction: Y.Transaction): void {
    const { doc, local } = transaction
    const [id] = local ? messagesChangedBy(transaction) : []
    if (id === undefined) return
    this.dispatch(
      this.outbox.add<UnsavedEdit>({ ...describeWrite(doc, id, update), bodyId: bodyIdOf(doc, id) }),
    )
    if (!this.isLive) this.replay.rememberTexts(doc)
    this.delayedWrites.value++
    setTimeout(() => this.delayedWrites.value--, TYPING_PAUSE_MS)
  }

  private dispatch(pending: OutboxEntry): void {
    this.track(pending)
    if (!this.isLive && !this.closed) this.tabs.postMessage(pending.record)
  }

  private track(pending: OutboxEntry | undefined): void {
    if (pending && this.isLive) pending.ticket = this.socket?.requestReceipt()
  }

  private get isLive(): boolean {
    return this.connection.peek() === 'live'
  }

  /** The rules that the gate will apply, as far as they can be known here. */
  check(instanceId: string, delta: Delta): void {
    const outline = this.outline.peek()
    const instance = outline?.instances.find(({ id }) => id === instanceId)
    const viewer = outline?.participants.find(({ id }) => id === this.viewerId)
    if (!instance || !viewer) throw noSuchInstance()
    checkLimit(this.limits, 'delta', checkChanges(delta, viewer, instance.writeRules, this.limits))
  }

  private connect(doc: Y.Doc): void {
    if (this.closed) return
    const presence = this.presence.attach(doc, (payload) => this.socket?.send({ type: 'presence', payload }))
    this.socket = new WaveSocket(
      doc,
      doc === this.doc ? this.recovery.epoch : '',
      this.waveId,
      this.viewerId,
      this.transport,
      {
        presence,
        notice: (notice) => batch(() => this.receive(notice, doc)),
        receipt: (ticket) => {
          this.backlogSaved = true
          this.saveError.value = undefined
          this.outbox.confirm(ticket)
          this.copies.keepSoon()
        },
        dropped: (code, reason) => {
          this.saveError.value = code === TRY_AGAIN_LATER ? reason : undefined
          this.copies.keepNow()
          this.disconnect('offline')
        },
        refused: (code, reason) => batch(() => this.recover(code, reason)),
      },
    )
    // After the uplink's own listener, so that a receipt follows the edit that it is for.
    doc.on('update', (update: Uint8Array, _origin, _doc, transaction) => {
      this.noteEdit(update, transaction)
      this.copies.keepSoon()
    })
  }

  private disconnect(connection: 'connecting' | 'offline'): void {
    this.connection.value = connection
    this.here.value = new Set()
    this.backlogSaved = false
    this.replay.rememberTexts(this.doc)
    for (const pending of this.outbox.all) pending.ticket = undefined
  }

  private receive(notice: Notice, doc: Y.Doc): void {
    if ('clients' in notice) this.authors.add(notice.clients)
    if (notice.type === 'broadcasts') {
      this.broadcasts.receive(notice.items)
    } else if (notice.type === 'here') {
      this.here.value = new Set(
        [...this.here.value, ...notice.arrived].filter((id) => !notice.left.includes(id)),
      )
    } else if (notice.type === 'private') {
      this.privateStates.refresh(notice.instanceId)
    } else if (notice.type === 'outline') {
      this.outline.value &&= patchOutline(this.outline.value, notice.change)
      this.copies.keepSoon()
    } else if (notice.type === 'welcome') {
      const isOwn = (client: number): boolean => this.authors.holderOf(client) === this.viewerId
      const lost = this.recovery.enterEpoch(this.socket?.epoch ?? '', { old: this.doc, restored: doc, isOwn })
      this.doc = doc
      this.content.follow(doc)
      restoreKeyOrder(doc, notice.keyOrder)
      this.privateStates.refresh()
      this.limits = notice.limits
      this.outline.value = notice.outline
      this.here.value = new Set(notice.here)
      if (lost) this.recovery.redo(lost)
      this.replay.resend(doc, () => this.socket?.requestReceipt())
      this.presence.announce(this.presence.caret)
      void this.drafts.send()
      this.connection.value = 'live'
      this.hasSynced.value = true
      this.rebuildRetry.reset()
      for (const feed of this.feeds) feed.catchUp(doc)
      // Once the page has been drawn.
      setTimeout(() => this.copies.keepNow())
    }
    this.onNotice?.(notice)
  }

  private recover(code: number, reason: string): void {
    const { recovery } = this
    recovery.isOutdated ||= code === RESTORED
    const signedOut = code === closeCodeOf('unauthenticated')
    if (signedOut || code === closeCodeOf('missing')) {
      const outline = this.outline.peek()
      this.close()
      if (recovery.isOutdated && outline) {
        this.disconnect('offline')
        this.outline.value = recovery.markOrphaned(outline)
      } else {
        this.termination.value = signedOut ? { signedOut } : { signedOut, reason }
      }
      if (!signedOut && !recovery.isOutdated) void this.store.clear()
      return
    }
    // Receipts come in order, so once the backlog is through, the first change without one was the cause.
    // In a conflict it is the document that is at fault, and the change can be made again in a fresh one.
    const [culprit] = this.backlogSaved && code !== closeCodeOf('conflict') ? this.outbox.all : []
    this.replay.rememberTexts(this.doc)
    if (culprit) this.replay.reject(culprit, new Error(reason))
    const wasRebuilding = this.socket?.doc !== this.doc
    this.socket?.stop()
    this.saveError.value = undefined
    this.disconnect('connecting')
    if (wasRebuilding) this.rebuildRetry.schedule()
    else setTimeout(() => this.connect(withoutTidying(new Y.Doc())))
  }

  /** Only a live document is known to be whole. */
  private copy(): Copy | undefined {
    const outline = this.outline.peek()
    if (!outline || !this.isLive || this.closed) return undefined
    const keyOrder = keyOrderOf(this.doc, rootsWithKeyOrder(outline))
    return {
      document: Y.encodeStateAsUpdate(this.doc),
      epoch: this.recovery.epoch,
      keyOrder,
      clients: this.authors.known,
      outline,
      limits: this.limits,
    }
  }
}
