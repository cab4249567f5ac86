import { isRoundKey } from '../../../protocol/rounds.ts'
import { STATE_ROUTES } from '../../../protocol/routes/state.ts'
import type { Entry } from '../../../protocol/state.ts'
import type { Feature } from '../../http/feature.ts'
import { JsonObject, sendJson } from '../../http/json-answer.ts'
import { implement } from '../../http/route.ts'
import { inPieces, saveAs, stream } from '../../http/stream.ts'
import { csvLines } from './csv.ts'
import type { StateParts } from './states.ts'
import { States } from './states.ts'

function* withoutRounds(entries: Entry[]): Generator<[key: string, value: string]> {
  for (const [key, value] of entries) if (!isRoundKey(key)) yield [key, value]
}

export function stateFeature(parts: StateParts): Feature {
  const states = new States(parts)
  const routes = implement(STATE_ROUTES, {
    'GET /waves/:wave/gadgets/:instance/state': async ({ member, params, query: { at, download } }) => {
      const { title, entries } = await states.read(member.waveId, params.instance, at)
      const state = withoutRounds(entries)
      return (response) => {
        if (download) saveAs(response, title, download)
        if (download === 'csv')
          return stream(response, 'text/csv; charset=utf-8', inPieces(csvLines(['key', 'value'], state)))
        return sendJson(response, new JsonObject(state))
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
