// An export's history is untrusted input, and is resolved and validated like any update. Only its authors' permissions
// go unchecked, since all of them become imported people, who have no rights on this server.
import { generateKeyBetween } from 'fractional-indexing'
import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { byteLength, instanceOf } from '../../../protocol/state.ts'
import { parse } from '../../base/input.ts'
import type { Work } from '../../base/slices.ts'
import { readUpdate } from '../../sync/document/codec.ts'
import type { PlacedWrite } from '../../sync/document/pending.ts'
import { type Place, sameId, subjectOf } from '../../sync/document/update.ts'
import type { Batch } from '../../sync/gate/batch.ts'
import { checkParent } from '../../sync/gate/commands.ts'
import { MAX_WRITES_PER_UPDATE } from '../../sync/gate/gate.ts'
import { resolve } from '../../sync/gate/resolve.ts'
import { type Line, postSchema } from './export-format.ts'

/** Maps a person's id in the export to the id of their imported placeholder. */
export type LocalIdOf = (id: string) => string

function invalidLine(why: string): Refusal {
  return new Refusal('malformed', `It ${why}.`)
}

/** Adds one line of history to a batch, as one version. */
export function* replay(line: Line, batch: Batch, localIdOf: LocalIdOf, limits: Limits): Work {
  const { subject, action } = line
  const update = yield* readUpdate(Buffer.from(line.update, 'base64'), MAX_WRITES_PER_UPDATE)
  const resolved = yield* resolve(update, batch)
  let post = batch.postOf(subject)
  const check = (place: Place): void => {
    const kind = place.root === MESSAGES ? 'message' : instanceOf(place.root) && 'gadget'
    if (subjectOf(place) !== subject || !post || post.kind !== kind)
      throw invalidLine('changes something other than its subject')
  }

  for (const [index, write] of resolved.writes.entries()) {
    const { place, content } = write
    if (
      place?.root === FLOW &&
      place.key === subject &&
      index === resolved.writes.findIndex((each) => each.place?.root === FLOW)
    ) {
      post = localPost(write, subject, batch, localIdOf)
      write.content = { kind: 'value', value: JSON.stringify(post) }
    } else if (place) {
      check(place)
      checkLimit(limits, 'key', byteLength(place.key))
      if (content.kind === 'value') checkLimit(limits, 'value', byteLength(String(content.value)))
    }
  }
  for (const { place } of resolved.deletions) check(place)

  const author = localIdOf(line.author)
  const clients = [...new Set(resolved.writes.map(({ client }) => client))]
  const claims = clients
    .filter((client) => batch.claims.holderOf(client) === undefined)
    .map((client) => ({ client, participantId: author, http: false }))
  yield* batch.add({ author, action, subject, time: Date.parse(line.time) }, resolved, claims)
}

/**
 * Validates a post and maps its people to local ids. It must build on its last version, and keep its kind and parent,
 * so that threads have no cycles.
 */
function localPost({ content, origin }: PlacedWrite, id: string, batch: Batch, localIdOf: LocalIdOf): Post {
  let post: Post
  try {
    post = parse(postSchema, content.kind === 'value' && JSON.parse(String(content.value)), 'Its post')
    generateKeyBetween(post.order, null)
  } catch (error) {
    throw error instanceof Refusal ? error : invalidLine('holds a post that cannot be read')
  }
  const earlier = batch.postOf(id) ?? post
  const follows = sameId(origin, batch.latestAt({ root: FLOW, key: id }))
  if (!follows || earlier.kind !== post.kind || earlier.parent !== post.parent)
    throw invalidLine('contradicts an earlier line')
  checkParent(post.parent, batch)
  return { ...post, author: localIdOf(post.author), editors: post.editors.map(localIdOf) }
}
