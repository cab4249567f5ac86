import { setImmediate } from 'node:timers/promises'
import { create, uint32 } from 'lib0/prng'
import * as Y from 'yjs'
import type { RoundRequest } from '../../protocol/bridge.ts'
import { checkLimit, DEFAULT_LIMITS } from '../../protocol/limits.ts'
import type { Participant } from '../../protocol/outline.ts'
import type { Role } from '../../protocol/roles.ts'
import {
  deltaToAnswer,
  deltaToClose,
  deltaToOpen,
  isRoundKey,
  noOpenRound,
  openRoundIn,
  roundsIn,
} from '../../protocol/rounds.ts'
import { applyDelta, checkChanges, type Delta, liveEntries } from '../../protocol/state.ts'
import type { WriteRule } from '../../protocol/write-rules.ts'

export const ROOT = 'state'

const MAX_CONSECUTIVE_STEPS = 500_000

export interface Client {
  /** Fetches all that has changed on the server. */
  catchUp(): void
  receiveBroadcast(text: string, senderId: string): void
}

/** The server of a simulated wave. It also owns the queue that runs every simulated event, in a repeatable order. */
export class SimulatedServer {
  participants: Participant[] = []
  readonly doc: Y.Doc
  readonly online = new Set<Client>()
  readonly clientOwners = new Map<number, string>()
  private readonly privateStates = new Map<string, Map<string, string>>()
  private readonly random: ReturnType<typeof create>
  private readonly queue: Array<() => void> = []
  private running: Promise<void> | undefined

  constructor(
    readonly writeRules: WriteRule[],
    seed: number,
  ) {
    this.random = create(seed + 0x9e3779b9)
    this.doc = this.newDoc('')
  }

  get state(): Map<string, string> {
    return new Map(liveEntries(this.doc.getMap(ROOT)).filter(([key]) => !isRoundKey(key)))
  }

  newId(length: number): string {
    return Array.from({ length }, () => uint32(this.random, 0, 35).toString(36)).join('')
  }

  newDoc(ownerId: string): Y.Doc {
    const doc = new Y.Doc()
    doc.clientID = uint32(this.random, 1, 2 ** 31 - 1)
    this.clientOwners.set(doc.clientID, ownerId)
    return doc
  }

  addParticipant(
    name: string,
    role: Role = this.participants.length === 0 ? 'owner' : 'contributor',
  ): string {
    const id = this.newId(16)
    this.participants = [...this.participants, { id, name, role, avatar: 'data:,' }]
    this.privateStates.set(id, new Map())
    this.publish()
    return id
  }

  setRole(id: string, role: Role): void {
    this.participants = this.participants.map((each) => (each.id === id ? { ...each, role } : each))
    this.publish()
  }

  privateStateOf(id: string): Map<string, string> {
    return this.privateStates.get(id) as Map<string, string>
  }

  /** Throws unless someone in this role may make the delta. */
  check(writer: Participant, delta: Delta): void {
    checkLimit(DEFAULT_LIMITS, 'delta', checkChanges(delta, writer, this.writeRules, DEFAULT_LIMITS))
  }

  commit(writerId: string, delta: Delta, update: Uint8Array): void {
    this.check(this.participant(writerId), delta)
    Y.applyUpdate(this.doc, update)
    this.publish()
  }

  /** Opens, answers or closes a round. `sealedKey` names the round that the sender believed to be open. */
  handleRoundRequest(writerId: string, request: RoundRequest, sealedKey: string): void {
    const map = this.doc.getMap<string | null>(ROOT)
    const writer = this.participant(writerId)
    const rounds = roundsIn(map)
    let delta: Delta
    if (request.type === 'openRound') {
      delta = deltaToOpen(rounds, request.terms, writer)
    } else if (request.type === 'answerRound') {
      delta = deltaToAnswer(rounds, sealedKey, request.json, writer)
      applyDelta(this.privateStateOf(writerId), [[sealedKey, request.json]])
    } else {
      const round = openRoundIn(rounds)
      if (!round) throw noOpenRound()
      const sealed = round.answered.map((id) => [id, this.privateStateOf(id).get(sealedKey) ?? '[]'] as const)
      delta = deltaToClose(round, new Map(sealed), writer)
    }
    this.doc.transact(() => {
      for (const [key, value] of delta) map.set(key, value)
    })
    this.publish()
  }

  enqueue(step: () => void): void {
    this.queue.push(step)
    this.running ??= this.run()
  }

  /**
   * Waits until the queue stays empty. It loops, since a step may resolve a promise whose handler queues more steps.
   */
  async settle(): Promise<void> {
    do {
      await this.running
      await setImmediate()
    } while (this.running)
  }

  private participant(id: string): Participant {
    return this.participants.find((each) => each.id === id) as Participant
  }

  private publish(): void {
    for (const client of this.online) this.enqueue(() => this.online.has(client) && client.catchUp())
  }

  private async run(): Promise<void> {
    await undefined
    try {
      for (const [index, step] of this.queue.entries()) {
        if (index > MAX_CONSECUTIVE_STEPS)
          throw new Error('The wave never settles: a callback keeps writing.')
        step()
      }
    } finally {
      this.queue.length = 0
      this.running = undefined
    }
  }
}
