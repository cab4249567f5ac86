import type { Limits } from '../../../protocol/limits.ts'
import { sealedKeyOf } from '../../../protocol/rounds.ts'
import { ROUND_ROUTES } from '../../../protocol/routes/rounds.ts'
import type { Delta } from '../../../protocol/state.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { answerRound, closeRound, inInstance, listRounds, openRound } from './rounds.ts'

export interface RoundParts {
  store: Store
  rooms: Rooms
  limits: Limits
}

/** The page does not answer through these routes but through its private state, which it can keep while offline. */
export function roundsFeature({ store, rooms, limits }: RoundParts): Feature {
  const routes = implement(ROUND_ROUTES, {
    'GET /waves/:wave/gadgets/:instance/rounds': async ({ member, params }) => {
      const rounds = await inInstance(rooms, member, params.instance, (context) => listRounds(store, context))
      const items = rounds.map(({ tally, answers, ...round }) => ({
        ...round,
        tally: tally && Object.fromEntries(tally),
        answers: answers && Object.fromEntries(answers),
      }))
      return { items }
    },

    'POST /waves/:wave/gadgets/:instance/rounds': async ({ member, params, body }) => ({
      number: await inInstance(rooms, member, params.instance, (context) => openRound(context, body)),
    }),

    'PUT /waves/:wave/gadgets/:instance/rounds/:number/answer': ({ member, params, body }) => {
      // The key names the round, and is refused unless that is the open one.
      const key = sealedKeyOf({ number: Number(params.number), reveal: body.reveal })
      const delta: Delta = [[key, body.choices && JSON.stringify(body.choices)]]
      return inInstance(rooms, member, params.instance, (context) => answerRound(context, delta, limits))
    },

    'POST /waves/:wave/gadgets/:instance/rounds/:number/close': ({ member, params }) =>
      inInstance(rooms, member, params.instance, (context) => closeRound(context, Number(params.number))),
  })
  return { routes }
}
