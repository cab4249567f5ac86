import * as Y from 'yjs'
import { withAuthors } from '../../protocol/authors.ts'
import type { FrameMessage, FramePeople, FrameRequest, HostMessage } from '../../protocol/bridge.ts'
import { checkLimit, DEFAULT_LIMITS } from '../../protocol/limits.ts'
import type { Participant } from '../../protocol/outline.ts'
import { Refusal } from '../../protocol/refusal.ts'
import {
  isRoundKey,
  noOpenRound,
  openRoundIn,
  type Round,
  roundsIn,
  sealedKeyOf,
} from '../../protocol/rounds.ts'
import { byteLength, type Delta, type DeltaWithAuthors, wellFormed } from '../../protocol/state.ts'
import { createChannel } from '../core/channel.ts'
import { createGadget } from '../core/gadget.ts'
import type { Gadget } from '../gadget.ts'
import { type Client, ROOT, type SimulatedServer } from './simulated-server.ts'

interface OutboxEntry {
  id: number
  /** Commits the entry on the server, or throws a `Refusal`. */
  deliver(): void
  delta?: Delta
}

/** Simulates the host page on one screen: its replica, its outbox, and the channel to the real SDK core. */
export class SimulatedHost implements Client {
  readonly gadget: Gadget
  private readonly sendToFrame: (message: HostMessage) => void
  private doc: Y.Doc
  private participants: Participant[]
  private privateState: Map<string, string>
  private outbox: OutboxEntry[] = []
  private readonly changed = new Set<string>()
  private lastSentRounds = ''

  constructor(
    private readonly server: SimulatedServer,
    private readonly id: string,
    locale: string,
  ) {
    this.doc = this.download()
    this.participants = server.participants
    this.privateState = new Map(server.privateStateOf(id))
    const { channel, receive } = createChannel((message) =>
      server.enqueue(() => this.onFrameMessage(message)),
    )
    this.sendToFrame = receive
    this.gadget = createGadget(channel, {
      type: 'start',
      state: this.takeChanges(),
      rounds: this.rounds,
      company: this.company,
      writeRules: server.writeRules,
      addedBy: server.participants[0]?.id ?? id,
      isPlayback: false,
      locale,
      seed: server.newId(10),
    })
    this.lastSentRounds = JSON.stringify(this.rounds)
    server.online.add(this)
  }

  goOffline(): void {
    this.server.online.delete(this)
  }

  goOnline(): void {
    this.server.online.add(this)
    this.server.enqueue(() => this.flush())
    this.server.enqueue(() => this.server.online.has(this) && this.catchUp())
  }

  catchUp(): void {
    const { server } = this
    Y.applyUpdate(this.doc, Y.encodeStateAsUpdate(server.doc, Y.encodeStateVector(this.doc)))
    if (this.outbox.length === 0) this.privateState = new Map(server.privateStateOf(this.id))
    if (this.participants !== server.participants) {
      this.participants = server.participants
      this.sendToFrame({ type: 'company', company: this.company })
    }
    this.report()
  }

  receiveBroadcast(text: string, senderId: string): void {
    this.sendToFrame({ type: 'broadcast', text, senderId })
  }

  private get company(): FramePeople {
    const { participants } = this
    return { participants, viewer: participants.find(({ id }) => id === this.id) as Participant }
  }

  private get rounds(): Round[] {
    return roundsIn(this.doc.getMap<string | null>(ROOT), this.id, this.privateState)
  }

  private onFrameMessage(message: FrameMessage): void {
    if (message.type === 'broadcast') this.broadcast(message.text)
    if (!('id' in message)) return
    if (this.attempt(message.id, () => this.accept(message))) this.server.enqueue(() => this.flush())
    this.report()
  }

  private broadcast(text: string): void {
    const { online } = this.server
    checkLimit(DEFAULT_LIMITS, 'broadcast', byteLength(text))
    if (!online.has(this) || this.company.viewer.role === 'viewer') return
    for (const other of online) if (other !== this) other.receiveBroadcast(text, this.id)
  }

  private accept(request: FrameRequest & { id: number }): void {
    const { id } = request
    if ('delta' in request) return void this.write(id, wellFormed(request.delta))
    if (request.type === 'request') return
    const round = openRoundIn(this.rounds)
    if (!round && request.type !== 'openRound') throw noOpenRound()
    const key = round ? sealedKeyOf(round) : ''
    if (request.type === 'answerRound') this.privateState.set(key, request.json ?? '')
    else if (!this.server.online.has(this)) throw new Refusal('unreachable', 'The server cannot be reached.')
    this.outbox.push({ id, deliver: () => this.server.handleRoundRequest(this.id, request, key) })
  }

  private write(id: number, delta: Delta): void {
    this.server.check(this.company.viewer, delta)
    let update: Uint8Array = Uint8Array.of(0, 0)
    const keep = (written: Uint8Array): void => {
      update = written
    }
    this.doc.on('update', keep)
    this.doc.transact(() => {
      for (const [key, value] of delta) this.doc.getMap(ROOT).set(key, value)
    })
    this.doc.off('update', keep)
    this.outbox.push({ id, delta, deliver: () => this.server.commit(this.id, delta, update) })
  }

  private flush(): void {
    while (this.server.online.has(this) && this.outbox.length > 0) {
      const { id, deliver } = this.outbox.shift() as OutboxEntry
      if (this.attempt(id, deliver)) this.server.enqueue(() => this.sendToFrame({ type: 'outcome', id }))
      else this.rebuild()
    }
  }

  /** Yjs cannot roll a write back. So, as in a browser, the writes still allowed are replayed into a fresh document. */
  private rebuild(): void {
    for (const key of this.doc.getMap(ROOT).keys()) this.changed.add(key)
    this.doc = this.download()
    for (const entry of this.outbox.splice(0)) {
      const { id, delta } = entry
      if (delta) this.attempt(id, () => this.write(id, delta))
      else this.outbox.push(entry)
    }
    this.catchUp()
  }

  private download(): Y.Doc {
    const doc = this.server.newDoc(this.id)
    doc.getMap(ROOT).observe(({ keysChanged }) => {
      for (const key of keysChanged) this.changed.add(key)
    })
    Y.applyUpdate(doc, Y.encodeStateAsUpdate(this.server.doc))
    return doc
  }

  private attempt(id: number, work: () => void): boolean {
    try {
      work()
      return true
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      this.sendToFrame({ type: 'outcome', id, refusal: error.message })
      return false
    }
  }

  private takeChanges(): DeltaWithAuthors {
    const keys = [...this.changed].filter((key) => !isRoundKey(key))
    this.changed.clear()
    return withAuthors(this.doc.getMap(ROOT), keys, (client) => this.server.clientOwners.get(client))
  }

  private report(): void {
    this.sendToFrame({ type: 'state', changes: this.takeChanges() })
    const { rounds } = this
    const summary = JSON.stringify(rounds)
    if (summary !== this.lastSentRounds) this.sendToFrame({ type: 'rounds', rounds })
    this.lastSentRounds = summary
  }
}
