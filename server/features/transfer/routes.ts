import { type Request, type Response, Router } from 'express'
import { z } from 'zod'
import { MAX_TITLE_LENGTH, overLimit } from '../../../protocol/limits.ts'
import { lineOfText } from '../../base/input.ts'
import { readBytes } from '../../http/body.ts'
import { callerOf, memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { saveAs, stream } from '../../http/stream.ts'
import { viewOfWave } from '../publishing/wave-view.ts'
import { attachmentsOf, copyWave } from './duplicate.ts'
import { exportWave } from './export.ts'

export const copyTerms = z.strictObject({
  title: lineOfText(MAX_TITLE_LENGTH).optional(),
  withState: z.boolean().default(false),
})

/** Whole waves going out, coming in, and being copied. */
export function transferRoutes(services: Services): Router {
  const { store, rooms, importer, digests, rates, site, limits, policy } = services
  const router = Router()

  /** What someone has just brought in is no news to them. */
  async function present(request: Request, response: Response, id: string, ownerId: string): Promise<void> {
    const version = await rooms.use(id, (room) => {
      digests.note(room)
      return room.committed.version
    })
    await digests.flush()
    await store.inboxes.markRead(id, ownerId, { all: version })
    response.status(201).json({ id, url: site.link(request, `w/${id}`) })
  }

  router.get('/waves/:wave/export', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'viewer')
    await rates.spend('transfers', id)
    const wave = await rooms.use(waveId, (room) => ({
      waveId,
      version: room.committed.version,
      view: viewOfWave(room),
    }))
    await stream(saveAs(response, wave.view.title, 'zip'), 'application/zip', exportWave(store, wave))
  })

  router.post('/waves/import', async (request, response) => {
    const { person } = await callerOf(services, request)
    await rates.spend('transfers', person.id)
    await policy.check(person.id, 'create')
    const zip = await readBytes(request, limits.import, overLimit(limits, 'import'))
    const id = await importer.import(zip, person.id, policy)
    await rooms.use(id, (room) => services.rounds.forgetAnswers(room, person.id))
    await present(request, response, id, person.id)
  })

  router.post('/waves/:wave/copies', async (request, response) => {
    const { waveId, id, body } = await memberWithBody(services, request, 'viewer', copyTerms)
    await rates.spend('transfers', id)
    await policy.check(id, 'create')
    const view = await rooms.use(waveId, (room) => viewOfWave(room))
    const template = { waveId, view, title: body.title ?? view.title, withState: body.withState }
    const storage = (await attachmentsOf(store, template)).reduce((sum, { size }) => sum + size, 0)
    const copy = await policy.withinQuota(id, { waves: 1, storage }, () =>
      copyWave(store, rooms, template, id),
    )
    await present(request, response, copy, id)
  })

  return router
}
