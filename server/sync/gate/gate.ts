import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { type Action, FLOW, MESSAGES, objectionToEdit, type Post } from '../../../protocol/posts.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import { atLeast } from '../../../protocol/roles.ts'
import {
  checkChanges,
  type Delta,
  instanceOf,
  noSuchInstance,
  rootOf,
  type Value,
} from '../../../protocol/state.ts'
import { ruleFor, type WriteRule, type Writer } from '../../../protocol/write-rules.ts'
import { atOnce, type Work } from '../../base/slices.ts'
import type { Claim } from '../../storage/tables/log/log.ts'
import { MAX_WRITES_PER_UPDATE, readUpload, tooManyInUpdate } from '../document/codec.ts'
import type { PlacedDeletion } from '../document/pending.ts'
import { sweepOfDeleted } from '../document/sweep/candidates.ts'
import { isLineId, reservedId } from '../document/sweep/reserved-ids.ts'
import { endOf, type Id, type Place, type Span, type Update } from '../document/update.ts'
import { type Batch, countNewClients, type Resolved } from './batch.ts'
import { applyCommand, type Command, editedBy } from './commands.ts'
import { repeatsOf } from './repeats.ts'
import { resolve } from './resolve.ts'
import type { Roster } from './roster.ts'
import { checkClaimShare, checkClientShare, checkPostShare } from './shares.ts'
import { UpdateBuilder } from './update-builder.ts'
import { checkWrittenOnce } from './write-once.ts'

/**
 * A removed gadget's keys are swept at once if they take this share of the wave document limit. Fewer are left for an
 * ordinary sweep, so that removing and restoring a small gadget turns no client away.
 */
const SHARE_SWEPT_ON_REMOVAL = 1 / 256

/** What someone asks to have committed. */
export type Proposal =
  /** A Yjs update: one delta or edit, or the backlog of a client that has been away, which may hold many. */
  | { type: 'update' | 'backlog'; bytes: Uint8Array }
  /**
   * A delta that came over HTTP. `whole` lifts the delta limit to restore or copy a state, and names the action to log.
   */
  | { type: 'delta'; instanceId: string; delta: Delta; whole?: Action }
  /** A delta that the server itself makes. Write rules do not apply to it. */
  | { type: 'amendment'; instanceId: string; delta: Delta }
  /** Reserves a client id for the author, when they first announce presence under it. */
  | { type: 'claim'; client: number }
  | Command

/**
 * Checks proposals before anything is applied, and adds each to the batch whole or not at all. An update that it
 * accepts never changes anything that its author may not write.
 */
export class Gate {
  constructor(
    private readonly batch: Batch,
    private readonly roster: Roster,
    private readonly limits: Limits,
  ) {}

  /**
   * Throws a refusal, or returns whether the proposal must wait for the commit. A resent one may be on disk already.
   */
  admit(author: string, proposal: Proposal): boolean {
    return atOnce(this.admitting(author, proposal))
  }

  /** `admit` as interruptible work. Nothing else may change the batch or its document until it has finished. */
  *admitting(author: string, proposal: Proposal): Work<boolean> {
    switch (proposal.type) {
      case 'update':
      case 'backlog':
        return yield* this.judge(
          this.roster.participant(author),
          yield* readUpload(proposal.bytes, (span) => this.mayDelete(span)),
          proposal.type,
        )
      case 'claim':
        for (const claim of this.claimsFor(author, [proposal.client])) {
          checkClaimShare(this.batch, author, this.limits)
          this.batch.claims.add(claim)
        }
        return true
      case 'delta': {
        const { instanceId, delta, whole } = proposal
        const writer = this.roster.participant(author)
        const rules = this.rulesOf(rootOf(instanceId))
        if (!whole && delta.length > MAX_WRITES_PER_UPDATE)
          throw tooManyInUpdate(MAX_WRITES_PER_UPDATE, 'writes')
        let size = 0
        for (const change of delta) {
          size += checkChanges([change], writer, rules, this.limits)
          yield
        }
        if (!whole) checkLimit(this.limits, 'delta', size)
        return yield* this.writeDelta(author, whole ?? 'change', proposal)
      }
      case 'amendment':
        return yield* this.writeDelta(author, 'change', proposal)
      default: {
        const builder = new UpdateBuilder(this.batch, author)
        applyCommand(proposal, this.roster.participant(author), this.batch, builder)
        if (proposal.type === 'add' && !this.batch.postOf(proposal.id))
          checkPostShare(this.batch, author, this.limits)
        yield* this.write(author, proposal.type, builder)
        if (proposal.type === 'remove') this.sweepRemoved(proposal.id)
        return true
      }
    }
  }

  private sweepRemoved(id: string): void {
    const { batch } = this
    if (batch.postOf(id)?.kind !== 'gadget') return
    const keysSize = batch.document.sizeOfPost(id) - batch.document.stateSize(rootOf(id))
    if (keysSize >= SHARE_SWEPT_ON_REMOVAL * this.limits.document)
      batch.sweep ??= sweepOfDeleted([batch.latestAt({ root: FLOW, key: id }) as Id])
  }

  /** Whether a span may hold something that has not been deleted yet. */
  private mayDelete(span: Span): boolean {
    const { document } = this.batch
    return endOf(span) > document.nextClock(span.client) || !document.liveIn(span).next().done
  }

  private *judge(writer: Writer, update: Update, via: 'update' | 'backlog'): Work<boolean> {
    const resolved = this.withoutForbiddenCleanup(writer, yield* resolve(update, this.batch))
    const { writes, deletions } = resolved
    if (writes.length === 0 && deletions.length === 0) {
      return update.writes.some((write) => endOf(write) > this.batch.document.nextClock(write.client))
    }

    if (!atLeast(writer.role, 'contributor')) throw new Refusal('forbidden', 'Viewers cannot make changes.')
    checkClientShare(this.batch, writer.id, countNewClients(resolved), this.limits)
    let size = 0
    for (const { place, content } of writes) {
      if (place) size += this.check(writer, place, content.kind === 'value' ? (content.value as Value) : null)
      yield
    }
    for (const { place } of deletions) {
      this.check(writer, place, null)
      yield
    }
    yield* this.checkOnce(resolved)
    if (via === 'update') checkLimit(this.limits, 'delta', size)

    const claims = this.claimsFor(writer.id, new Set(writes.map(({ client }) => client)))
    const repeats = yield* repeatsOf(writer.id, resolved, this.batch)
    const editedPosts = this.withNewEditor(writer, resolved)
    if (repeats.length > 0 || editedPosts.length > 0) {
      const builder = new UpdateBuilder(this.batch, writer.id, repeats.length > 0)
      for (const [place, value] of repeats) builder.set(place, value)
      for (const [id, post] of editedPosts) builder.setPost(id, post)
      for (const write of (yield* resolve(builder.update, this.batch)).writes) writes.push(write)
      claims.push(...this.claimOf(writer.id, builder))
    }
    yield* this.batch.add({ author: writer.id, action: 'change' }, resolved, claims)
    return true
  }

  /**
   * A stock Yjs document automatically deletes redundant formatting marks from text that it receives. If the writer may
   * not edit that message, those deletions are dropped, since refusing them would disconnect an innocent reader.
   */
  private withoutForbiddenCleanup(writer: Writer, resolved: Resolved): Resolved {
    const isForbiddenCleanup = ({ isFormat, place }: PlacedDeletion): boolean =>
      isFormat && objectionToEdit(writer, this.batch.postOf(place.key)) !== undefined
    return { ...resolved, deletions: resolved.deletions.filter((deletion) => !isForbiddenCleanup(deletion)) }
  }

  /** Throws unless the writer may write here. Returns what it counts towards the delta limit. */
  private check(writer: Writer, { root, key, within }: Place, value: Value): number {
    if (!within) return checkChanges([[key, value]], writer, this.rulesOf(root), this.limits)
    const objection = objectionToEdit(writer, this.batch.postOf(key))
    if (objection) throw objection
    return 0
  }

  private checkOnce(resolved: Resolved): Work {
    return checkWrittenOnce(
      resolved,
      this.batch,
      ({ root, key, within }) => !within && !!ruleFor(key, this.rulesOf(root))?.once,
    )
  }

  private rulesOf(root: string): readonly WriteRule[] {
    if (root === FLOW || root === MESSAGES)
      throw new Refusal('forbidden', `Only the server writes the keys of ${quote(root)}.`)
    const id = instanceOf(root)
    if (id === undefined) throw new Refusal('malformed', `A wave has no root named ${quote(root)}.`)
    const instance = this.roster.instances.get(id)
    if (!instance) throw noSuchInstance()
    return instance.writeRules
  }

  /** The posts of the messages that the writer edits for the first time, with the writer added to their editors. */
  private withNewEditor(writer: Writer, { writes, deletions }: Resolved): Array<[string, Post]> {
    const edited = new Set<string>()
    for (const { place } of [...writes, ...deletions]) if (place?.within) edited.add(place.key)
    return [...edited].flatMap((id): Array<[string, Post]> => {
      const post = this.batch.postOf(id) as Post
      const updated = editedBy(post, writer)
      return updated === post ? [] : [[id, updated]]
    })
  }

  private *writeDelta(
    author: string,
    action: Action,
    { type, instanceId, delta }: Extract<Proposal, { delta: Delta }>,
  ): Work<boolean> {
    const { batch } = this
    const root = rootOf(instanceId)
    const startsLines = delta.some(
      ([key]) => batch.document.swept.mayHaveName({ root, key }) && !batch.latestAt({ root, key }),
    )
    const builder = new UpdateBuilder(batch, author, startsLines)
    for (const [key, value] of delta) {
      builder.set({ root, key }, value)
      yield
    }
    return yield* this.write(author, action, builder, type === 'delta')
  }

  /**
   * Adds an update that the server has built. The caller has checked permissions, and this checks its shape and size.
   */
  private *write(
    author: string,
    action: Action,
    builder: UpdateBuilder,
    obeysWriteRules = false,
  ): Work<boolean> {
    if (builder.update.writes.length > 0) {
      const resolved = yield* resolve(builder.update, this.batch)
      if (obeysWriteRules) yield* this.checkOnce(resolved)
      yield* this.batch.add({ author, action }, resolved, this.claimOf(author, builder))
    }
    return true
  }

  private claimOf(participantId: string, { client }: UpdateBuilder): Claim[] {
    return this.batch.claims.holderOf(client) === undefined ? [{ client, participantId, http: true }] : []
  }

  /** Returns the new claims that using these client ids makes. Refuses an id that is someone else's or the server's. */
  private claimsFor(author: string, clients: Iterable<number>): Claim[] {
    const { claims } = this.batch
    return [...clients].flatMap((client) => {
      if (isLineId(client)) throw reservedId()
      const holder = claims.holderOf(client)
      if (holder === undefined) return [{ client, participantId: author, http: false }]
      if (holder === author && client !== claims.httpClientOf(author)) return []
      throw new Refusal(
        'forbidden',
        `The client id ${client} belongs to ${holder === author ? 'the server' : 'another participant'}.`,
      )
    })
  }
}
