import { computed, signal } from '@preact/signals-core'
import * as Y from 'yjs'
import { entriesOf } from '../../../protocol/authors.ts'
import { RESTORED } from '../../../protocol/epoch.ts'
import { rootsWithKeyOrder } from '../../../protocol/formats/index.ts'
import { keyOrderOf, restoreKeyOrder } from '../../../protocol/key-order.ts'
import { checkLimit, DEFAULT_LIMITS, type Limits } from '../../../protocol/limits.ts'
import { type Notice, type Outline, type Participant, patchOutline } from '../../../protocol/outline.ts'
import { closeCodeOf } from '../../../protocol/refusal.ts'
import {
  checkChanges,
  type Delta,
  type DeltaWithAuthors,
  type Entry,
  noSuchInstance,
  rootOf,
  wellFormed,
} from '../../../protocol/state.ts'
import { deviceDatabase } from '../device-database.ts'
import type { Copy, UnsavedChange, UnsavedDelta, UnsavedEdit } from '../device-records.ts'
import { DeviceStore, type StoredWave } from '../device-store.ts'
import { PeopleDirectory } from '../people-directory.ts'
import { DIRECT_TRANSPORT, type Transport } from '../transport.ts'
import { ClientAuthors } from './authors.ts'
import type { Broadcasts } from './broadcasts.ts'
import { newDocument, WaveConnection } from './connection.ts'
import { WaveContent } from './content.ts'
import { CopyWriter, readCopy } from './device-copy.ts'
import { Drafts } from './drafts.ts'
import { bodyIdOf, messagesChangedBy } from './edits.ts'
import { describeWrite, Outbox, type OutboxEntry, writeDelta } from './outbox.ts'
import { OutboxReplay } from './outbox-replay.ts'
import type { Presence } from './presence.ts'
import { PrivateStates } from './private-states.ts'
import { Recovery } from './recovery.ts'
import { StateFeed } from './state-feed.ts'

/** The status stays at Saving until typing pauses, so that it neither flickers nor is read aloud at every key. */
const TYPING_PAUSE_MS = 600

export type SaveStatus = 'connecting' | 'offline' | 'saving' | 'saved'

/** Why the replica has stopped for good. */
export type Termination = { signedOut: true } | { signedOut: false; reason: string }

/**
 * One person's copy of a wave. Their changes show at once and wait in the outbox for the server's receipt.
 * Yjs cannot undo a write, so after a refusal the replica rebuilds: it downloads a new document, and
 * makes the changes that are still allowed again in it.
 */
export class Replica {
  readonly isPlayback = false
  readonly outline = signal<Outline | undefined>()
  /** What counts towards the wave document limit, to within a hundredth of it. It is 0 until the server has said. */
  readonly size = signal(0)
  readonly online: WaveConnection['online']
  readonly termination = signal<Termination | undefined>()
  readonly saveError: WaveConnection['saveError']
  /** Counts what keeps the status at Saving besides the queues: throttled deltas, and recent keystrokes. */
  readonly delayedWrites = signal(0)
  readonly privateStates: PrivateStates
  readonly drafts: Drafts
  readonly replay: OutboxReplay
  readonly recovery: Recovery
  readonly presence: Presence
  readonly copies: CopyWriter
  readonly content = new WaveContent()
  readonly broadcasts: Broadcasts
  readonly call: Transport['call']
  /** Called with each notice, after the replica has handled it. */
  onNotice: ((notice: Notice) => void) | undefined
  limits: Limits = DEFAULT_LIMITS

  private readonly connection: WaveConnection
  private readonly hasSynced = signal(false)
  private readonly store: DeviceStore
  private readonly outbox: Outbox
  private readonly authors: ClientAuthors
  /**
   * This person's tabs share their offline changes, so that a later change overwrites an earlier one from another
   * tab.
   */
  private readonly tabs: BroadcastChannel
  private readonly feeds = new Set<StateFeed>()
  /**
   * What the page shows. During a rebuild the connection fills another document, which takes over once it is
   * complete.
   */
  private doc = newDocument()
  private hasReadStore = false
  private isClosed = false

  readonly status = computed((): SaveStatus => {
    const connection = this.connection.state.value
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
    transport = DIRECT_TRANSPORT,
    database = deviceDatabase,
  ) {
    this.call = transport.call
    this.store = new DeviceStore([viewerId, waveId], database)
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
    this.copies = new CopyWriter(this.store, this.outbox, () => this.makeCopy())
    this.tabs = new BroadcastChannel(`wavehost/${viewerId}/${waveId}`)
    this.connection = new WaveConnection(waveId, viewerId, transport, {
      notice: (notice, doc) => this.receive(notice, doc),
      update: (update, transaction) => {
        this.recordEdit(update, transaction)
        this.copies.writeSoon()
      },
      receipt: (ticket) => {
        this.outbox.confirm(ticket)
        this.copies.writeSoon()
      },
      dropped: () => {
        this.copies.writeNow()
        this.forgetSocket()
      },
      refused: (code, reason) => this.handleRefusal(code, reason),
    })
    this.online = this.connection.online
    this.broadcasts = this.connection.broadcasts
    this.saveError = this.connection.saveError
    this.presence = this.connection.presence
  }

  /** Starts from what the device has stored. While its database is blocked, the wave comes from the server alone. */
  async open(): Promise<void> {
    const loading = this.store.load()
    const listenToTabs = (): void => {
      this.tabs.onmessage = ({ data }: MessageEvent<UnsavedChange>) => this.adopt(data)
    }
    if (await this.store.database.isBlocked()) {
      listenToTabs()
      this.connection.download()
    }
    const stored = await loading
    if (this.isClosed) return
    this.hasReadStore = true
    listenToTabs()
    this.drafts.restore(stored.drafts)
    this.privateStates.restore(stored.unsavedPrivate)
    if (this.hasSynced.peek()) this.catchUpWith(stored)
    else this.startFrom(stored)
  }

  close(): void {
    this.copies.writeNow()
    this.isClosed = true
    this.tabs.close()
    this.privateStates.close()
    this.drafts.close()
    this.connection.close()
  }

  /** Tries the server again now, and not when the next attempt is due. */
  reconnect(): void {
    this.connection.reconnect()
  }

  /** Whether closing the tab now would lose a change. */
  get isAtRisk(): boolean {
    return (
      this.drafts.isAtRisk || this.privateStates.isAtRisk || this.outbox.all.some(({ stored }) => !stored)
    )
  }

  /**
   * Whether a gadget may start. A state that is empty in an old copy may not be now, and it would write defaults over
   * it.
   */
  knowsState(instanceId: string): boolean {
    return this.hasSynced.value || this.doc.getMap(rootOf(instanceId)).size > 0
  }

  stateOf(instanceId: string): Entry[] {
    return entriesOf(this.doc.getMap(rootOf(instanceId)), this.authors.holderOf)
  }

  watch(instanceId: string, listener: (changes: DeltaWithAuthors) => void): () => void {
    const options = { isComplete: () => this.connection.isLive, holderOf: this.authors.holderOf }
    const feed = new StateFeed(this.doc, instanceId, options, listener)
    this.feeds.add(feed)
    return () => this.feeds.delete(feed) && feed.stop()
  }

  /** Throws if the delta is not allowed. The promise settles when the server has saved or refused it. */
  submit(instanceId: string, changes: Delta): Promise<void> {
    const delta = wellFormed(changes)
    this.check(instanceId, delta)
    // A delta that changes nothing is skipped, since old gadgets write the same values again in every callback.
    const map = this.doc.getMap(rootOf(instanceId))
    const isSaved = this.outbox.size.peek() === 0 && this.connection.isLive
    if (delta.every(([key, value]) => isSaved && value === (map.get(key) ?? null))) return Promise.resolve()
    return new Promise((resolve, reject) => {
      const settle = (refusal?: Error): void => (refusal ? reject(refusal) : resolve())
      this.dispatch(this.outbox.add<UnsavedDelta>(writeDelta(this.doc, instanceId, delta), settle))
    })
  }

  /** Throws if the gate would refuse the delta, as far as that can be known here. */
  check(instanceId: string, delta: Delta): void {
    const outline = this.outline.peek()
    const instance = outline?.instances.find(({ id }) => id === instanceId)
    const viewer = outline?.participants.find(({ id }) => id === this.viewerId)
    if (!instance || !viewer) throw noSuchInstance()
    checkLimit(this.limits, 'delta', checkChanges(delta, viewer, instance.writeRules, this.limits))
  }

  private startFrom(stored: StoredWave): void {
    const { copy, unsaved } = stored
    this.outbox.restore(unsaved)
    const condition = readCopy(this.doc, stored)
    if (condition !== 'damaged') {
      this.recovery.epoch = copy?.epoch ?? ''
      this.authors.add(copy?.clients ?? [])
      this.replay.rememberTexts(this.doc)
    }
    if (condition !== 'complete') {
      this.connection.download()
      return
    }
    if (copy) {
      restoreKeyOrder(this.doc, copy.keyOrder)
      this.content.follow(this.doc)
      this.limits = copy.limits
      this.outline.value = copy.outline
    }
    this.connection.open(this.doc, this.recovery.epoch)
  }

  /** For a store that opens after the wave has. A change that cannot be applied now stays stored for the next visit. */
  private catchUpWith({ unsaved }: StoredWave): void {
    for (const record of unsaved) this.adopt(record)
    void this.drafts.send()
    this.privateStates.refresh()
    this.copies.writeSoon()
  }

  /** The editor writes straight into the document, so its changes join the outbox here. */
  private recordEdit(update: Uint8Array, transaction: Y.Transaction): void {
    const { doc, local } = transaction
    const [id] = local ? messagesChangedBy(transaction) : []
    if (id === undefined) return
    this.dispatch(
      this.outbox.add<UnsavedEdit>({ ...describeWrite(doc, id, update), bodyId: bodyIdOf(doc, id) }),
    )
    if (!this.connection.isLive) this.replay.rememberTexts(doc)
    this.delayedWrites.value++
    setTimeout(() => this.delayedWrites.value--, TYPING_PAUSE_MS)
  }

  private dispatch(entry: OutboxEntry): void {
    if (this.connection.isLive) entry.ticket = this.connection.requestReceipt()
    else if (!this.isClosed) this.tabs.postMessage(entry.record)
  }

  private adopt(record: UnsavedChange): void {
    const entry = this.outbox.adopt(this.doc, record)
    if (entry && this.connection.isLive) entry.ticket = this.connection.requestReceipt()
  }

  private receive(notice: Notice, doc: Y.Doc): void {
    if ('clients' in notice) this.authors.add(notice.clients)
    if ('size' in notice) this.size.value = notice.size
    if (notice.type === 'private') this.privateStates.refresh(notice.instanceId)
    if (notice.type === 'welcome') this.goLive(notice, doc)
    if (notice.type === 'outline') {
      this.outline.value &&= patchOutline(this.outline.value, notice.change)
      this.copies.writeSoon()
    }
    this.onNotice?.(notice)
  }

  /** The document is complete: show it, and send all that has been waiting. */
  private goLive(welcome: Extract<Notice, { type: 'welcome' }>, doc: Y.Doc): void {
    const isOwn = (client: number): boolean => this.authors.holderOf(client) === this.viewerId
    const lost = this.recovery.enterEpoch(this.connection.epoch, { old: this.doc, restored: doc, isOwn })
    this.doc = doc
    this.content.follow(doc)
    restoreKeyOrder(doc, welcome.keyOrder)
    this.privateStates.refresh()
    this.limits = welcome.limits
    this.outline.value = welcome.outline
    if (lost) this.recovery.redo(lost)
    this.replay.resend(doc, () => this.connection.requestReceipt())
    this.presence.announce(this.presence.caret)
    void this.drafts.send()
    this.connection.markLive()
    this.hasSynced.value = true
    for (const feed of this.feeds) feed.catchUp(doc)
    // The timeout lets the page be drawn first.
    setTimeout(() => this.copies.writeNow())
  }

  private forgetSocket(): void {
    this.replay.rememberTexts(this.doc)
    for (const entry of this.outbox.all) entry.ticket = undefined
  }

  private handleRefusal(code: number, reason: string): void {
    this.recovery.isOutdated ||= code === RESTORED
    const signedOut = code === closeCodeOf('unauthenticated')
    if (signedOut || code === closeCodeOf('missing')) {
      this.terminate(signedOut ? { signedOut } : { signedOut, reason })
      return
    }
    // Receipts come in order, so once the backlog is saved, the first change without one is the one that was refused.
    // A conflict is the document's fault and not the change's, which can be made again in a new document.
    const [refused] =
      this.connection.isBacklogSaved && code !== closeCodeOf('conflict') ? this.outbox.all : []
    this.forgetSocket()
    if (refused) this.replay.reject(refused, new Error(reason))
    this.connection.rebuild()
  }

  private terminate(termination: Termination): void {
    const { isOutdated } = this.recovery
    const outline = this.outline.peek()
    this.close()
    if (isOutdated && outline) {
      this.connection.markDown('offline')
      this.forgetSocket()
      this.outline.value = this.recovery.markOrphaned(outline)
    } else {
      this.termination.value = termination
    }
    // After a restore, the stored copy may be all that is left of the wave. One that has not been read may be such a
    // copy.
    if (!termination.signedOut && !isOutdated && this.hasReadStore) void this.store.clear()
  }

  /** Only a live document is known to be complete. */
  private makeCopy(): Copy | undefined {
    const outline = this.outline.peek()
    if (!outline || !this.connection.isLive || this.isClosed) return undefined
    return {
      document: Y.encodeStateAsUpdate(this.doc),
      epoch: this.recovery.epoch,
      keyOrder: keyOrderOf(this.doc, rootsWithKeyOrder(outline)),
      clients: this.authors.known,
      outline,
      limits: this.limits,
    }
  }
}
