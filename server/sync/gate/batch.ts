import type { Limits } from '../../../protocol/limits.ts'
import { type Action, FLOW, type Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Work } from '../../base/slices.ts'
import type { Claim, LogEntry } from '../../storage/tables/log/log.ts'
import { encodeUpdate, MAX_WRITES_PER_UPDATE } from '../document/codec.ts'
import { PendingWrites, type PlacedDeletion, type PlacedWrite } from '../document/pending.ts'
import { type Id, type KnownWrite, type Place, subjectOf } from '../document/update.ts'
import type { Changes, WaveDocument } from '../document/wave-document.ts'
import { Claims } from './claims.ts'
import { ProjectedState } from './projected-state.ts'
import { checkClientTotal } from './shares.ts'

/** An update is split by post into parts, and each part becomes a row of the log. */
const MAX_PARTS = 10_000

/** The part of an update that is new to the server, with the place of each write and deletion. */
export interface Resolved {
  writes: PlacedWrite[]
  deletions: PlacedDeletion[]
  /** Looks a write up in the document, the batch or this update. */
  find(id: Id): KnownWrite
}

/**
 * What the log records about an update. `time` defaults to the commit's, and `subject` to the posts that it touches.
 */
export interface EntryDetails {
  author: string
  action: Action
  time?: number
  subject?: string
}

export type Accepted = Omit<LogEntry, 'version' | 'time'> & { time?: number }

interface Part {
  subject: string | undefined
  writes: PlacedWrite[]
  deletions: PlacedDeletion[]
}

/**
 * The updates accepted for one commit, with a view of the document that includes them. The document itself is not
 * changed until they are on disk, so after a failed commit the batch is simply discarded.
 */
export class Batch {
  readonly accepted: Accepted[] = []
  readonly claims: Claims
  readonly pending = new PendingWrites()
  /** An upper bound on the `order` of all posts. */
  lastOrder: string | null
  /** How many client ids have written. */
  clientCount: number
  /** Writes that every client has seen. What they overwrote is swept after the updates have been applied. */
  sweep: Id[] | undefined
  /** The number of accepted writes by author, for the rate limit. */
  readonly writeCounts = new Map<string, number>()
  private readonly projected: ProjectedState
  private readonly changedPosts = new Map<string, Post>()

  constructor(
    readonly document: WaveDocument,
    committedClaims: Claims,
    private readonly limits: Limits,
  ) {
    this.claims = new Claims(committedClaims)
    this.projected = new ProjectedState(document, limits)
    this.lastOrder = document.lastOrder
    this.clientCount = document.clientCount
  }

  get isEmpty(): boolean {
    return this.accepted.length === 0 && this.claims.own.length === 0 && !this.sweep
  }

  get changes(): Changes {
    const { places, anchorBytes } = this.projected
    return { updates: this.accepted.map(({ bytes }) => bytes), places, anchorBytes }
  }

  get posts(): Map<string, Post> {
    return new Map([...this.document.posts, ...this.changedPosts])
  }

  postOf(id: string): Post | undefined {
    return this.changedPosts.get(id) ?? this.document.posts.get(id)
  }

  nextClock(client: number): number {
    return this.pending.nextClock(client) ?? this.document.nextClock(client)
  }

  find(id: Id): KnownWrite {
    return this.pending.find(id) ?? this.document.find(id)
  }

  latestAt(place: Place): Id | undefined {
    return this.projected.latestAt(place)
  }

  preview(writes: PlacedWrite[], find: Resolved['find']): Work<(place: Place) => Id | undefined> {
    return this.projected.preview(writes, find)
  }

  /** Adds an update whose permissions have been checked, or refuses it if it would take the wave past a limit. */
  *add({ author, action, time, subject }: EntryDetails, resolved: Resolved, claims: Claim[]): Work {
    const parts = subject === undefined ? bySubject(resolved) : [{ ...resolved, subject }]
    const mustFit = action === 'remove' || action === 'erase'
    const newClients = countNewClients(resolved)
    if (newClients > 0 && !mustFit) checkClientTotal(this.clientCount + newClients, this.limits)
    const outcomes = yield* this.projected.add(parts, resolved.find, mustFit)
    this.clientCount += newClients
    for (const write of resolved.writes) this.pending.add(write)
    this.writeCounts.set(author, (this.writeCounts.get(author) ?? 0) + resolved.writes.length)
    for (const claim of claims) this.claims.add(claim)

    for (const [index, part] of parts.entries()) {
      const outcome = outcomes[index] ?? []
      const post = outcome.findLast(([{ root }]) => root === FLOW)?.[1] ?? null
      const changes = outcome.filter(([{ root }]) => root !== FLOW).map(([{ key }, value]) => [key, value])
      if (post && part.subject) this.notePost(part.subject, JSON.parse(post))
      yield
      this.accepted.push({
        author,
        action,
        time,
        subject: part.subject ?? '',
        bytes: encodeUpdate(part),
        post,
        changes: changes.length > 0 ? JSON.stringify(changes) : null,
      })
    }
  }

  private notePost(id: string, post: Post): void {
    this.changedPosts.set(id, post)
    if (this.lastOrder === null || post.order > this.lastOrder) this.lastOrder = post.order
  }
}

export function countNewClients({ writes }: Resolved): number {
  return writes.reduce((count, { clock }) => count + Number(clock === 0), 0)
}

/**
 * Splits an update so that each part concerns one post. A post's history can then be read or erased without touching
 * another's. Writes keep their order, and a post's deletions go with its last write. No part has more writes than an
 * import reads in one update.
 */
function bySubject({ writes, deletions }: Resolved): Part[] {
  const parts: Part[] = []
  const lastParts = new Map<string | undefined, Part>()
  const begin = (subject: string | undefined): Part => {
    const part = { subject, writes: [], deletions: [] }
    if (parts.push(part) <= MAX_PARTS) return part
    throw new Refusal(
      'tooLarge',
      'That is over the limit of 10,000 turns from one post to another in one update.',
    )
  }
  for (const write of writes) {
    const last = parts.at(-1)
    const subject = write.place ? subjectOf(write.place) : last?.subject
    const fitsLast =
      last && (last.subject ?? subject) === subject && last.writes.length < MAX_WRITES_PER_UPDATE
    const part = fitsLast ? last : begin(subject)
    part.subject = subject
    part.writes.push(write)
    lastParts.set(subject, part)
  }
  for (const deletion of deletions) {
    const subject = subjectOf(deletion.place)
    const part = lastParts.get(subject) ?? begin(subject)
    part.deletions.push(deletion)
    lastParts.set(subject, part)
  }
  return parts
}
