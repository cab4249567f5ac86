import { type Request, Router } from 'express'
import { z } from 'zod'
import { KiB, overLimit } from '../../../protocol/limits.ts'
import { type Post, threaded } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { newId } from '../../base/ids.ts'
import { parse } from '../../base/input.ts'
import { parseJson, readBytes } from '../../http/body.ts'
import { memberOf } from '../../http/caller.ts'
import { readQuery, wholeNumber } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { noSuchPost } from '../../sync/gate/commands.ts'
import type { Room } from '../../sync/room/room.ts'
import { bodyFrom, contentShape } from './content.ts'

const PAGE = 200

/** A body's JSON spends about this many bytes on each character that the message limit counts, at worst. */
const JSON_EXPANSION = 16

export const edit = z.object(contentShape)
export const newMessage = z.object({
  ...contentShape,
  parent: z.string().nullish(),
  id: z
    .string()
    .regex(/^[\da-z]{16}$/, 'it must be 16 digits and small letters')
    .optional(),
})

function show(id: string, { parent, author, time, editors }: Post, body: Body): object {
  return { id, parent, author, time: new Date(time).toISOString(), editors, text: plainText(body), body }
}

/** Throws unless the wave has, or has had, such a post. */
export function postOf({ committed }: Room, kind: Post['kind'], id: string): Post {
  const post = committed.document.posts.get(id)
  if (post?.kind !== kind) throw noSuchPost()
  return post
}

export const messagesQuery = z.object({ from: wholeNumber.optional() })
export const messageQuery = z.object({ at: wholeNumber.optional() })

/** Writing, reading and removing messages. People edit them over the socket. */
export function messageRoutes(services: Services): Router {
  const { rooms, history, site, limits } = services
  const router = Router()

  async function read<T>(request: Request, schema: z.ZodType<T>): Promise<T> {
    return parse(
      schema,
      parseJson(
        await readBytes(request, limits.message * JSON_EXPANSION + KiB, overLimit(limits, 'message')),
      ),
    )
  }

  router.post('/waves/:wave/messages', async (request, response) => {
    const member = await memberOf(services, request, 'contributor')
    const { id = newId(), parent = null, ...content } = await read(request, newMessage)
    const body = await bodyFrom(content, limits)
    await rooms.use(member.waveId, (room) =>
      room.commit(member.id, { type: 'add', id, parent, body }, plainText(body).length),
    )
    response.status(201).json({ id })
  })

  router.get('/waves/:wave/messages', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { from = 0 } = readQuery(request, messagesQuery)
    await rooms.use(waveId, ({ committed: { document } }) => {
      const rows = threaded(document.posts).filter(({ post }) => post.kind === 'message' && !post.gone)
      response.json({
        items: rows.slice(from, from + PAGE).map(({ id, post }) => show(id, post, document.body(id))),
        next:
          rows.length > from + PAGE
            ? `${site.basePath}api/waves/${waveId}/messages?from=${from + PAGE}`
            : undefined,
      })
    })
  })

  router.get('/waves/:wave/messages/:message', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'viewer')
    const { at } = readQuery(request, messageQuery)
    const id = request.params.message
    await rooms.use(waveId, async (room) => {
      const post = postOf(room, 'message', id)
      if (post.gone === 'erased') throw new Refusal('gone', 'That has been erased for good.')
      if (post.gone && at === undefined) throw noSuchPost()
      response.json(
        show(
          id,
          post,
          at === undefined ? room.committed.document.body(id) : await history.bodyAt({ waveId, id }, at),
        ),
      )
    })
  })

  router.put('/waves/:wave/messages/:message', async (request, response) => {
    const member = await memberOf(services, request, 'contributor')
    const body = await bodyFrom(await read(request, edit), limits)
    const id = request.params.message
    await rooms.use(member.waveId, (room) => {
      postOf(room, 'message', id)
      return room.commit(member.id, { type: 'change', id, body }, plainText(body).length)
    })
    response.sendStatus(204)
  })

  router.delete('/waves/:wave/messages/:message', async (request, response) => {
    const member = await memberOf(services, request, 'contributor')
    const id = request.params.message
    await rooms.use(member.waveId, (room) => {
      postOf(room, 'message', id)
      return room.commit(member.id, { type: 'remove', id })
    })
    response.sendStatus(204)
  })

  return router
}
