import { Router } from 'express'
import { z } from 'zod'
import { memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import { noSuchPost } from '../../sync/gate/commands.ts'
import { postOf } from '../messages/routes.ts'
import { restoreGadget, restoreMessage } from './restore.ts'

const FOLDERS = [
  ['messages', 'message'],
  ['gadgets', 'gadget'],
] as const

export const newPlace = z.object({ before: z.string().nullable() })
export const earlierVersion = z.object({ version: z.int().min(1) })

/** What can be done to messages and gadgets alike. */
export function postRoutes(services: Services): Router {
  const { rooms, eraser } = services
  const router = Router()

  for (const [folder, kind] of FOLDERS) {
    router.post(`/waves/:wave/${folder}/:post/move`, async (request, response) => {
      const { waveId, id, body } = await memberWithBody(services, request, 'editor', newPlace)
      await rooms.use(waveId, (room) => {
        postOf(room, kind, request.params.post)
        return room.commit(id, { type: 'move', id: request.params.post, before: body.before })
      })
      response.sendStatus(204)
    })

    router.post(`/waves/:wave/${folder}/:post/restore`, async (request, response) => {
      const { waveId, id, body } = await memberWithBody(services, request, 'editor', earlierVersion)
      const restore = kind === 'gadget' ? restoreGadget : restoreMessage
      await rooms.use(waveId, async (room) => {
        if (postOf(room, kind, request.params.post).gone === 'erased') throw noSuchPost()
        response.json(
          await restore(services, room, { id: request.params.post, version: body.version, editorId: id }),
        )
      })
    })

    router.post(`/waves/:wave/${folder}/:post/erase`, async (request, response) => {
      const { waveId, id } = await memberOf(services, request, 'owner')
      await rooms.use(waveId, (room) => postOf(room, kind, request.params.post))
      await eraser.erase({ waveId, id: request.params.post }, id)
      response.sendStatus(204)
    })
  }

  return router
}
