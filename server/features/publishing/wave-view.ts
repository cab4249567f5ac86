import { type Post, threaded } from '../../../protocol/posts.ts'
import type { Published } from '../../../protocol/routes/publishing.ts'
import type { Work } from '../../base/slices.ts'
import type { Room } from '../../sync/room/room.ts'

/**
 * A wave, or one gadget of it, as it is now and with nothing of its past. Posts are in reading order. Each is read at
 * one moment, and the wave may change between two of them.
 */
export function* viewOfWave({ roster, committed }: Room, only: string | null = null): Work<Published> {
  const { document } = committed
  const { title, participants, absentees } = roster.outline
  const instances = only === null ? roster.outline.instances : [roster.instance(only)]
  const isShown = (id: string, { kind, gone }: Post): boolean =>
    !gone && (kind === 'message' || roster.instances.has(id))
  const rows = threaded(document.posts, isShown).filter(({ id }) => id === (only ?? id))
  const bodies: Published['bodies'] = []
  for (const { id, post } of rows) {
    yield
    if (post.kind === 'message' && !post.gone) bodies.push([id, committed.document.body(id)])
  }
  const states: Published['states'] = []
  for (const { id } of instances) {
    yield
    states.push([id, committed.entriesOf(id)])
  }
  return {
    title: only === null ? title : roster.instance(only).title,
    isWholeWave: only === null,
    participants,
    absentees: only === null ? absentees : absentees.filter(({ knownAs }) => knownAs),
    // A visitor has no cookie, and has accepted nothing.
    instances: instances.map((instance) => ({ ...instance, isNetworkOpen: false, previous: undefined })),
    posts: rows.map(({ id, post }) => [id, only === null ? post : { ...post, parent: null }]),
    bodies,
    states,
  }
}
