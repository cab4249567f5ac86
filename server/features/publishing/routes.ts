import type { Publication } from '../../../protocol/routes/publishing.ts'
import { PUBLISHING_ROUTES } from '../../../protocol/routes/publishing.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { StoredPublication } from '../../storage/tables/waves/publications.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { Publisher } from './publisher.ts'

function show(baseUrl: string, { code, instance }: StoredPublication): Publication {
  return { code, url: `${baseUrl}p/${code}`, instance }
}

export function publishingFeature({ store, rooms }: { store: Store; rooms: Rooms }): Feature {
  const publisher = new Publisher(store, rooms)
  const routes = implement(PUBLISHING_ROUTES, {
    'POST /waves/:wave/publications': async ({ member, body, baseUrl }) =>
      show(baseUrl, await publisher.publish(member.waveId, body.instance)),

    'GET /waves/:wave/publications': async ({ member, baseUrl }) => ({
      items: (await store.publications.of(member.waveId)).map((each) => show(baseUrl, each)),
    }),

    'DELETE /waves/:wave/publications/:code': ({ member, params }) =>
      store.publications.revoke(member.waveId, params.code),

    'GET /published/:code': async ({ params, request }) => {
      const { json, etag } = await publisher.read(params.code)
      return (response) => {
        response.set({ 'Cache-Control': 'private, no-cache', ETag: etag })
        if (request.fresh) response.sendStatus(304)
        else response.type('json').send(json)
      }
    },
  })
  return { routes }
}
