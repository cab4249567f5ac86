import { randomInt } from 'node:crypto'
import { checkLimit, type Limits } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { checkChanges, type Delta, instanceOf, noSuchInstance, rootOf } from '../../protocol/state.ts'
import type { WriteRule } from '../../protocol/write-rules.ts'
import type { Claim } from '../storage/log.ts'
import type { Batch } from './batch.ts'
import { resolve } from './resolve.ts'
import type { Roster } from './roster.ts'
import { decodeUpdate, endOf, type Id, type Update, type Write } from './update.ts'

const MAX_WRITES_PER_UPDATE = 250_000

/** What someone asks to have committed. */
export type Proposal =
  /** A Yjs update: one delta, or the backlog of a client that has been away, which may hold many. */
  | { type: 'update' | 'backlog'; bytes: Uint8Array }
  /** A delta that came over HTTP, which the server turns into an update. */
  | { type: 'delta'; instanceId: string; delta: Delta }
  /** A client id that has announced its presence, and must be nobody else's from then on. */
  | { type: 'claim'; client: number }
  /** Frees the state of an instance that has been removed. The log keeps it. */
  | { type: 'clear'; instanceId: string }

/**
 * Judges proposals before anything is applied, and adds each to the batch whole or not at all.
 * After any proposal from P that it accepts, all that P may not write is unchanged.
 */
export class Gate {
  constructor(
    private readonly batch: Batch,
    private readonly roster: Roster,
    private readonly limits: Limits,
  ) {}

  /** Throws a refusal, or says whether the proposal needs the batch's commit: it may be on disk already. */
  admit(author: string, proposal: Proposal): boolean {
    switch (proposal.type) {
      case 'update':
      case 'backlog':
        return this.judge(author, decodeUpdate(proposal.bytes, MAX_WRITES_PER_UPDATE), proposal.type)
      case 'delta':
        return this.judge(author, this.asUpdate(author, proposal.instanceId, proposal.delta), proposal.type)
      case 'claim':
        for (const claim of this.claimsFor(author, [proposal.client], false)) this.batch.claims.add(claim)
        return true
      case 'clear':
        return this.clear(author, proposal.instanceId)
    }
  }

  private judge(author: string, update: Update, via: 'update' | 'backlog' | 'delta'): boolean {
    const writer = this.roster.participant(author)
    const resolved = resolve(update, this.batch)
    const { writes, deletions } = resolved
    if (writes.length === 0 && deletions.length === 0) {
      return update.writes.some((write) => endOf(write) > this.batch.document.nextClock(write.client))
    }

    let size = 0
    for (const { place, value } of writes) {
      size += checkChanges([[place.key, value ?? null]], writer, this.rulesOf(place.root), this.limits)
    }
    for (const { place } of deletions)
      checkChanges([[place.key, null]], writer, this.rulesOf(place.root), this.limits)
    if (via !== 'backlog') checkLimit(this.limits, 'delta', size)

    const clients = new Set(writes.map(({ client }) => client))
    this.batch.add(author, resolved, this.claimsFor(author, clients, via === 'delta'))
    return true
  }

  private rulesOf(root: string): readonly WriteRule[] {
    const id = instanceOf(root)
    if (id === undefined) throw new Refusal('malformed', `A wave has no root named ${quote(root)}.`)
    const instance = this.roster.instances.get(id)
    if (!instance) throw noSuchInstance()
    return instance.writeRules
  }

  /** The claims that the author makes by using these client ids, none of which may be another's. */
  private claimsFor(author: string, clients: Iterable<number>, http: boolean): Claim[] {
    return [...clients].flatMap((client) => {
      const holder = this.batch.claims.holderOf(client)
      if (holder === undefined) return [{ client, participantId: author, http }]
      if (holder === author) return []
      throw new Refusal('forbidden', `The client id ${client} belongs to another participant.`)
    })
  }

  /** Each write follows the key's latest, so the delta wins over all that was saved before it. */
  private asUpdate(author: string, instanceId: string, delta: Delta): Update {
    const root = rootOf(instanceId)
    const client = this.batch.claims.httpClientOf(author) ?? this.unclaimedClient()
    const start = this.batch.nextClock(client)
    const earlier = new Map<string, Id>()
    for (const { place, clock } of this.batch.pending.of(client)) {
      if (place.root === root) earlier.set(place.key, { client, clock })
    }
    const writes = delta.map(([key, value], index): Write => {
      const follows = earlier.get(key) ?? this.batch.document.latestAt({ root, key }) ?? { root, key }
      return { client, clock: start + index, length: 1, value, follows }
    })
    return { writes, deletions: [] }
  }

  private unclaimedClient(): number {
    for (;;) {
      const client = randomInt(2 ** 32)
      if (this.batch.claims.holderOf(client) === undefined) return client
    }
  }

  private clear(author: string, instanceId: string): boolean {
    if (this.roster.instances.has(instanceId))
      throw new Refusal('conflict', 'That gadget is still in the wave.')
    const { document } = this.batch
    const root = rootOf(instanceId)
    const deletions = document.keysOf(root).map((key) => {
      const { client, clock } = document.latestAt({ root, key }) as Id
      return { client, clock, place: { root, key } }
    })
    if (deletions.length === 0) return false
    deletions.sort((a, b) => a.clock - b.clock)
    this.batch.add(author, { writes: [], deletions }, [])
    return true
  }
}
