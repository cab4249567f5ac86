// An event's content is read from the log for each attempt, so what has been erased in the meantime does not go out.

import type { Post } from '../../../protocol/posts.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import type { WebhookPayload } from '../../../protocol/robots.ts'
import { isRoundKey } from '../../../protocol/rounds.ts'
import type { Delta, Value } from '../../../protocol/state.ts'
import type { Store } from '../../storage/store.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import type { WebhookEvent } from '../../storage/tables/robots/webhook-events.ts'
import { type PostHistory, unlessErased } from '../history/index.ts'

interface Sources {
  store: Store
  history: PostHistory
}

/** An event's payload, or `undefined` if there is nothing to send. */
export async function payloadOf(
  sources: Sources,
  waveId: string,
  event: WebhookEvent,
): Promise<WebhookPayload | undefined> {
  const { occasion, subject: id, version, authors } = event
  if (occasion === 'join') return joinPayload(sources, waveId, id)

  const subject = { waveId, id }
  const latestPost = (): Promise<Post | undefined> =>
    sources.store.postLog.postAt(subject, Number.MAX_SAFE_INTEGER)
  const post = await latestPost()
  if (post?.kind === 'message' && (occasion === 'remove' || occasion === 'erase'))
    return {
      type: 'message.removed',
      data: { messageId: id, version, authors, erased: occasion === 'erase' },
    }
  if (!post || post.gone === 'erased') return undefined
  const payload = await (post.kind === 'gadget'
    ? statePayload(sources, subject, event)
    : messagePayload(sources, subject, event, post).catch(unlessErased))
  // Reading can take a while, and an erasure may have come in between.
  return (await latestPost())?.gone === 'erased' ? undefined : payload
}

async function joinPayload(
  { store }: Sources,
  waveId: string,
  participantId: string,
): Promise<WebhookPayload | undefined> {
  const profile = await store.people.profileOf(participantId)
  const role = (await store.waves.roleOf(waveId, participantId)) ?? null
  return profile && { type: 'participant.joined', data: { participantId, name: profile.name, role } }
}

async function statePayload(
  { store }: Sources,
  subject: Subject,
  { firstVersion, version, authors }: WebhookEvent,
): Promise<WebhookPayload | undefined> {
  const delta = new Map<string, Value>()
  for await (const page of store.postLog.read(subject, 'changes', firstVersion - 1, version)) {
    for (const [key, value] of page.flatMap(({ changes }) => JSON.parse(changes ?? '[]') as Delta))
      if (!isRoundKey(key)) delta.set(key, value)
  }
  if (delta.size === 0) return undefined
  return {
    type: 'state.changed',
    data: { instanceId: subject.id, version, authors, delta: Object.fromEntries(delta) },
  }
}

async function messagePayload(
  { store, history }: Sources,
  subject: Subject,
  { firstVersion, version, authors }: WebhookEvent,
  { parent }: Post,
): Promise<WebhookPayload> {
  const before = await store.postLog.postAt(subject, firstVersion - 1)
  const body = await history.bodyAt(subject, version)
  return {
    type: before && !before.gone ? 'message.changed' : 'message.added',
    data: { messageId: subject.id, version, authors, parent, text: plainText(body), body },
  }
}
