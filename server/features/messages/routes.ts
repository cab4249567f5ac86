import type { Limits } from '../../../protocol/limits.ts'
import { MESSAGE_ROUTES } from '../../../protocol/routes/messages.ts'
import type { Policy } from '../../auth/policy.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { PostHistory } from '../history/index.ts'
import { downloadAttachment, uploadAttachment } from './attachments.ts'
import { Messages } from './messages.ts'

export interface MessageParts {
  store: Store
  rooms: Rooms
  history: PostHistory
  policy: Policy
  limits: Limits
}

export function messagesFeature(parts: MessageParts): Feature {
  const messages = new Messages(parts.rooms, parts.history, parts.limits)
  const routes = implement(MESSAGE_ROUTES, {
    'POST /waves/:wave/messages': async ({ member, body }) => ({ id: await messages.post(member, body) }),

    'GET /waves/:wave/messages': async ({ member, query, nextPage }) => {
      const { items, nextFrom } = await messages.list(member.waveId, query.from ?? 0)
      return { items, next: nextFrom === undefined ? undefined : nextPage({ from: nextFrom }) }
    },

    'GET /waves/:wave/messages/:message': ({ member, params, query }) =>
      messages.read(member.waveId, params.message, query.at),

    'PUT /waves/:wave/messages/:message': ({ member, params, body }) =>
      messages.replace(member, params.message, body),

    'DELETE /waves/:wave/messages/:message': ({ member, params }) => messages.remove(member, params.message),

    'POST /waves/:wave/attachments': ({ member, query, body }) =>
      uploadAttachment(parts, member, query.name, body),

    'GET /waves/:wave/attachments/:attachment': ({ member, params }) =>
      downloadAttachment(parts.store, member.waveId, params.attachment),
  })
  return { routes }
}
