import { isRoundKey } from '../../../protocol/rounds.ts'
import { STATE_ROUTES } from '../../../protocol/routes/state.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import { saveAs } from '../../http/stream.ts'
import { toCsv } from './csv.ts'
import type { StateParts } from './states.ts'
import { States } from './states.ts'

export function stateFeature(parts: StateParts): Feature {
  const states = new States(parts)
  const routes = implement(STATE_ROUTES, {
    'GET /waves/:wave/gadgets/:instance/state': async ({ member, params, query: { at, download } }) => {
      const { title, entries } = await states.read(member.waveId, params.instance, at)
      const state = entries.filter(([key]) => !isRoundKey(key)).map(([key, value]) => [key, value] as const)
      if (!download) return Object.fromEntries(state)
      return (response) => {
        saveAs(response, title, download)
        if (download === 'csv') response.send(toCsv([['key', 'value'], ...state]))
        else response.json(Object.fromEntries(state))
      }
    },

    'PATCH /waves/:wave/gadgets/:instance/state': ({ member, params, body }) =>
      states.submitDelta(member, params.instance, body),

    'GET /waves/:wave/gadgets/:instance/entries': async ({ member, params, query }) => ({
      items: (await states.read(member.waveId, params.instance, query.at)).entries,
    }),

    'GET /waves/:wave/gadgets/:instance/private-state': async ({ member, params }) =>
      Object.fromEntries(await states.readPrivate(member, params.instance)),

    'PATCH /waves/:wave/gadgets/:instance/private-state': async ({ member, params, body }) =>
      Object.fromEntries(await states.changePrivate(member, params.instance, body)),
  })
  return { routes }
}
