import { GADGET_ROUTES } from '../../../protocol/routes/gadgets.ts'
import type { Policy } from '../../auth/policy.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { FrameParts } from './frames.ts'
import { Frames } from './frames.ts'
import { Gallery } from './gallery.ts'
import { addInstance, changeInstance, removeInstance } from './instances.ts'
import type { Library } from './library.ts'

export interface GadgetParts extends FrameParts {
  library: Library
  policy: Policy
}

/** Packages, their instances in waves, and the frames that they run in. Whoever knows a package's id can use it. */
export function gadgetsFeature(parts: GadgetParts): Feature {
  const { store, rooms, library, policy } = parts
  const gallery = new Gallery(store, library, policy)
  const frames = new Frames(parts)
  const routes = implement(GADGET_ROUTES, {
    'POST /gadgets': ({ session, query, body }) =>
      gallery.upload(session.person.id, { ...query, bytes: body }),

    'GET /gadgets': async ({ session }) => ({ items: await gallery.of(session.person.id) }),

    'GET /gadgets/:gadget': ({ params }) => library.find(params.gadget),

    'PUT /me/gadgets/:gadget': ({ session, params }) => gallery.keep(session.person.id, params.gadget),

    'DELETE /me/gadgets/:gadget': ({ session, params }) => gallery.drop(session.person.id, params.gadget),

    'POST /waves/:wave/gadgets': async ({ member, body }) => ({ id: await addInstance(parts, member, body) }),

    'PATCH /waves/:wave/gadgets/:instance': ({ member, params, body }) =>
      changeInstance(parts, member, params.instance, body),

    'DELETE /waves/:wave/gadgets/:instance': ({ member, params }) =>
      removeInstance(rooms, member, params.instance),

    'POST /waves/:wave/gadgets/:instance/requests': ({ member, params, body }) =>
      frames.makeRequest(member.waveId, params.instance, body),
  })
  return { routes, router: frames.router }
}
