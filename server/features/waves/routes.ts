import type { Invite } from '../../../protocol/routes/waves.ts'
import { WAVE_ROUTES } from '../../../protocol/routes/waves.ts'
import { inSlices } from '../../base/slices.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { StoredInvite } from '../../storage/tables/waves/invites.ts'
import { Roster } from '../../sync/gate/roster.ts'
import { usageOf } from './usage.ts'
import type { WaveParts } from './waves.ts'
import {
  acceptInvite,
  createInvite,
  createWave,
  deleteWave,
  removeParticipant,
  renameWave,
  setRole,
} from './waves.ts'

function showInvite(baseUrl: string, { code, role, expiresAt }: StoredInvite): Invite {
  return {
    code,
    url: `${baseUrl}join/${code}`,
    role,
    expiresAt: expiresAt === null ? null : new Date(expiresAt).toISOString(),
  }
}

/** Waves, their participants, and the links that let people in. */
export function wavesFeature(parts: WaveParts): Feature {
  const { store, rooms } = parts
  const routes = implement(WAVE_ROUTES, {
    'POST /waves': async ({ session, body, baseUrl }) => {
      const id = await createWave(parts, session.person.id, body.title)
      return { id, url: `${baseUrl}w/${id}` }
    },

    'GET /waves/:wave': async ({ member: { waveId, role } }) => ({
      id: waveId,
      role,
      ...(await Roster.load(store, waveId)).outline,
    }),

    'GET /waves/:wave/usage': ({ member }) =>
      rooms.use(member.waveId, ({ committed, limits }) => inSlices(usageOf(committed.document, limits))),

    'PATCH /waves/:wave': ({ member, body }) => renameWave(rooms, member.waveId, body.title),

    'DELETE /waves/:wave': ({ member }) => deleteWave(parts, member.waveId),

    'PATCH /waves/:wave/participants/:participant': ({ member, params, body }) =>
      setRole(rooms, member, params.participant, body.role),

    'DELETE /waves/:wave/participants/:participant': ({ member, params }) =>
      removeParticipant(parts, member, params.participant),

    'POST /waves/:wave/invites': async ({ member, body, baseUrl }) =>
      showInvite(baseUrl, await createInvite(store, member, body)),

    'GET /waves/:wave/invites': async ({ member, baseUrl }) => ({
      items: (await store.invites.of(member.waveId)).map((invite) => showInvite(baseUrl, invite)),
    }),

    'DELETE /waves/:wave/invites/:code': ({ member, params }) =>
      store.invites.revoke(member.waveId, params.code),

    'GET /invites/:code': async ({ params }) => {
      const { title, role, invitedBy } = await store.invites.follow(params.code)
      return { title, role, invitedBy }
    },

    'POST /invites/:code/accept': ({ session, params }) => acceptInvite(parts, session.person, params.code),
  })
  return { routes }
}
