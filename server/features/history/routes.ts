import type { Post } from '../../../protocol/posts.ts'
import { GADGET_POST_ROUTES, HISTORY_ROUTES, MESSAGE_POST_ROUTES } from '../../../protocol/routes/history.ts'
import type { Feature } from '../../http/feature.ts'
import type { WaveMember } from '../../http/route.ts'
import { implement } from '../../http/route.ts'
import { type Eraser, UNFINISHED_WARNING } from './eraser.ts'
import type { RestoreParts } from './restore.ts'
import { restorePost } from './restore.ts'

/** How often to look for an erasure that a full disk, or the death of another node, has cut short. */
const RESUME_MS = 10_000

export interface HistoryParts extends RestoreParts {
  eraser: Eraser
}

/** A wave's versions, and what can be done to messages and gadgets alike: moving, restoring and erasing. */
export function historyFeature(parts: HistoryParts): Feature {
  const { rooms, history, eraser } = parts

  const move = (member: WaveMember, kind: Post['kind'], id: string, before: string | null): Promise<void> =>
    rooms.use(member.waveId, (room) => {
      room.committed.post(kind, id)
      return room.commit(member.id, { type: 'move', id, before })
    })

  const routes = implement(
    { ...HISTORY_ROUTES, ...MESSAGE_POST_ROUTES, ...GADGET_POST_ROUTES },
    {
      'GET /waves/:wave/history': async ({ member, query, nextPage }) => {
        const { items, nextAfter } = await history.versions(member.waveId, query.after ?? 0)
        return { items, next: nextAfter === undefined ? undefined : nextPage({ after: nextAfter }) }
      },

      'GET /waves/:wave/flow': ({ member, query }) => history.momentAt(member.waveId, query.at),

      'GET /waves/:wave/bodies': async ({ member, query }) => ({
        items: await rooms.use(member.waveId, (room) => history.bodiesAt(room, query.ids, query.at)),
      }),

      'POST /waves/:wave/messages/:message/move': ({ member, params, body }) =>
        move(member, 'message', params.message, body.before),

      'POST /waves/:wave/gadgets/:instance/move': ({ member, params, body }) =>
        move(member, 'gadget', params.instance, body.before),

      'POST /waves/:wave/messages/:message/restore': async ({ member, params, body }) => ({
        skipped: await restorePost(parts, member, { kind: 'message', id: params.message, ...body }),
      }),

      'POST /waves/:wave/gadgets/:instance/restore': async ({ member, params, body }) => ({
        skipped: await restorePost(parts, member, { kind: 'gadget', id: params.instance, ...body }),
      }),

      'POST /waves/:wave/messages/:message/erase': ({ member, params }) =>
        eraser.erase({ waveId: member.waveId, id: params.message }, 'message', member.id),

      'POST /waves/:wave/gadgets/:instance/erase': ({ member, params }) =>
        eraser.erase({ waveId: member.waveId, id: params.instance }, 'gadget', member.id),
    },
  )
  return {
    routes,
    jobs: [{ everyMs: RESUME_MS, warning: UNFINISHED_WARNING, run: () => eraser.resumeEach() }],
  }
}
