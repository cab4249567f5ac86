// An export's history is untrusted input, and is resolved and validated like any update. Only its authors' permissions
// go unchecked, since all of them become imported people, who have no rights on this server.
import { generateKeyBetween } from 'fractional-indexing'
import {
  checkLimit,
  DEFAULT_LIMITS,
  formatAmount,
  KiB,
  type Limits,
  overLimit,
} from '../../../protocol/limits.ts'
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import { byteLength, instanceOf } from '../../../protocol/state.ts'
import { parse } from '../../base/input.ts'
import { inSlices, runUnsliced, type Work } from '../../base/slices.ts'
import { inCausalOrder } from '../../sync/document/causal-order.ts'
import { readUpdate } from '../../sync/document/codec.ts'
import type { PlacedWrite } from '../../sync/document/pending.ts'
import { type Id, type Place, sameId, subjectOf, type Update } from '../../sync/document/update.ts'
import type { WaveDocument } from '../../sync/document/wave-document.ts'
import type { Batch } from '../../sync/gate/batch.ts'
import { checkParent } from '../../sync/gate/commands.ts'
import { resolve } from '../../sync/gate/resolve.ts'
import { type Line, postSchema } from './export-format.ts'
import { nameOfLine } from './history-lines.ts'
import type { NewWave } from './new-wave.ts'

/** More than the gate takes in one update, because the first release did not hold a PATCH to that limit. */
const MAX_WRITES_PER_LINE = 300_000

/** Applying an update cannot be paused, so a line with more writes is applied in pieces. */
const WRITES_PER_PIECE = 3000

/**
 * A removed post counts towards no limit of the gate's, but stays in memory. So a history may have one post for every
 * so many bytes of the document limit, and its posts' records may take this many times that limit.
 */
const POSTS = { bytesEach: 256, shareOfLimit: 1.5 }

/** Enough for 10,000 editors, or for the `order` that two million moves into one gap leave. */
const MAX_POST_BYTES = 512 * KiB

/** Each sweep is repeated whenever the wave is loaded. A real one follows thousands of writes. */
const SPARE_SWEEPS = 1000

/** Maps a person's id in the export to the id of their imported placeholder. */
export type LocalIdOf = (id: string) => string

function invalidLine(why: string): Refusal {
  return new Refusal('malformed', `It ${why}.`)
}

function tooManyPosts(max: number): Refusal {
  const amount = Math.floor(max).toLocaleString('en')
  return new Refusal(
    'tooLarge',
    `That is over the limit of ${amount} posts in a wave, counting removed ones.`,
  )
}

/** The sizes of the posts' latest JSON records. */
class PostRecords {
  bytes = 0
  private readonly sizes = new Map<string, number>()

  get count(): number {
    return this.sizes.size
  }

  note(id: string, json: string): void {
    this.bytes += json.length - (this.sizes.get(id) ?? 0)
    this.sizes.set(id, json.length)
  }
}

/** Adds each line of a history to a new wave, as one version. */
export async function replayHistory(
  lines: AsyncIterable<Line>,
  wave: NewWave,
  localIdOf: LocalIdOf,
  limits: Limits,
): Promise<void> {
  const room = Math.max(limits.document, DEFAULT_LIMITS.document)
  const posts = new PostRecords()
  let sweeps = 0
  for await (const line of lines) {
    try {
      const update = await inSlices(readUpdate(Buffer.from(line.update, 'base64'), MAX_WRITES_PER_LINE))
      const replaying = (piece: Update) => (batch: Batch) =>
        replay(line, piece, batch, { localIdOf, limits, posts })
      if (update.writes.length <= WRITES_PER_PIECE) await wave.add(replaying(update))
      else await wave.addInPieces((await piecesOf(update, wave)).map(replaying))
      if (posts.count > room / POSTS.bytesEach) throw tooManyPosts(room / POSTS.bytesEach)
      if (posts.bytes > room * POSTS.shareOfLimit) throw overLimit(limits, 'document')
      sweeps += line.sweeps?.length ?? 0
      if (sweeps > line.version + SPARE_SWEEPS) throw invalidLine('has more sweeps than a wave can have had')
      for (const seen of line.sweeps ?? []) {
        await wave.commit()
        await wave.commit(await inSlices(oneForEachKey(seen, wave.committed.document)))
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      throw new Refusal(
        error.kind === 'tooLarge' ? error.kind : 'malformed',
        `${nameOfLine(line.version)} cannot be taken. ${error.message}`,
      )
    }
  }
  await wave.commit()
}

/** Splits an update so that each piece builds only on those before it. The deletions go with the last. */
async function piecesOf(update: Update, wave: NewWave): Promise<Update[]> {
  await wave.commit()
  const writes = await runUnsliced(() =>
    inCausalOrder(update.writes, (client) => wave.committed.document.nextClock(client)),
  )
  const pieces: Update[] = []
  for (let start = 0; start < writes.length; start += WRITES_PER_PIECE) {
    const end = start + WRITES_PER_PIECE
    pieces.push({ writes: writes.slice(start, end), deletions: end < writes.length ? [] : update.deletions })
  }
  return pieces
}

function* replay(
  line: Line,
  update: Update,
  batch: Batch,
  { localIdOf, limits, posts }: { localIdOf: LocalIdOf; limits: Limits; posts: PostRecords },
): Work {
  const { subject, action } = line
  const resolved = yield* resolve(update, batch)
  let post = batch.postOf(subject)
  const check = (place: Place): void => {
    const kind = place.root === MESSAGES ? 'message' : instanceOf(place.root) && 'gadget'
    if (subjectOf(place) !== subject || !post || post.kind !== kind)
      throw invalidLine('changes something other than its subject')
  }

  let hasWrittenPost = false
  const clients = new Set<number>()
  for (const write of resolved.writes) {
    const { place, content } = write
    clients.add(write.client)
    if (place?.root === FLOW && place.key === subject && !hasWrittenPost) {
      hasWrittenPost = true
      post = localPost(write, subject, batch, localIdOf)
      const json = JSON.stringify(post)
      write.content = { kind: 'value', value: json }
      posts.note(subject, json)
    } else if (place) {
      check(place)
      // As in the gate, these limits are not for messages, nor for the keys that the server writes for a round.
      const own = isRoundKey(place.key) ? { ...limits, key: limits.key + KiB, value: limits.state } : limits
      if (place.root !== MESSAGES) checkEntry(place.key, content, own)
    }
    yield
  }
  for (const { place } of resolved.deletions) {
    check(place)
    yield
  }
  if (action === 'remove' || action === 'erase') checkRemoval(resolved.writes, batch.postOf(subject), post)

  const author = localIdOf(line.author)
  const claims = [...clients]
    .filter((client) => batch.claims.holderOf(client) === undefined)
    .map((client) => ({ client, participantId: author, http: false }))
  yield* batch.add({ author, action, subject, time: Date.parse(line.time) }, resolved, claims)
}

/** The gate lets a removal pass any limit, so a line that calls itself one must mark its post as gone, and add nothing. */
function checkRemoval(writes: PlacedWrite[], before: Post | undefined, after: Post | undefined): void {
  const isEmpty = ({ place, content }: PlacedWrite): boolean =>
    !place || (place.root === MESSAGES && !place.within && content.kind !== 'node')
  const [first, ...others] = writes
  const isMarked = before && after?.gone && before.gone !== after.gone && before.gone !== 'erased'
  if (
    !isMarked ||
    others.length > 1 ||
    !others.every((each) => each.client === first?.client && isEmpty(each))
  )
    throw invalidLine('does more or less than remove its subject')
}

function checkEntry(key: string, content: PlacedWrite['content'], limits: Limits): void {
  checkLimit(limits, 'key', byteLength(key))
  if (content.kind === 'value' && typeof content.value === 'string')
    checkLimit(limits, 'value', byteLength(content.value))
}

/**
 * Validates a post and maps its people to local ids. It must build on its last version, and keep its kind and parent,
 * so that threads have no cycles.
 */
function localPost({ content, origin }: PlacedWrite, id: string, batch: Batch, localIdOf: LocalIdOf): Post {
  const json = content.kind === 'value' ? String(content.value) : ''
  if (json.length > MAX_POST_BYTES)
    throw new Refusal('tooLarge', `Its post is over the limit of ${formatAmount(MAX_POST_BYTES)}.`)
  let post: Post
  try {
    post = parse(postSchema, JSON.parse(json), 'Its post')
    generateKeyBetween(post.order, null)
  } catch (error) {
    throw error instanceof Refusal ? error : invalidLine('holds a post that cannot be read')
  }
  const earlier = batch.postOf(id) ?? post
  const follows = sameId(origin, batch.latestAt({ root: FLOW, key: id }))
  if (!follows || earlier.kind !== post.kind || earlier.parent !== post.parent)
    throw invalidLine('contradicts an earlier line')
  checkParent(post.parent, batch)
  return { ...post, author: localIdOf(post.author), editors: [...new Set(post.editors)].map(localIdOf) }
}

/** A real sweep names each key once. Naming one again would walk all its writes again. */
function* oneForEachKey(seen: Array<[client: number, clock: number]>, document: WaveDocument): Work<Id[]> {
  const ids = new Map<string, Id>()
  for (const [client, clock] of seen) {
    const place = clock < document.nextClock(client) && document.find({ client, clock }).place
    const name = place ? `${place.root} ${place.key}` : `${client}/${clock}`
    if (!ids.has(name)) ids.set(name, { client, clock })
    yield
  }
  return [...ids.values()]
}
