import { Router } from 'express'
import { z } from 'zod'
import type { SearchHit } from '../../../protocol/api.ts'
import { fullName } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { phrasesOf } from '../../base/search-words.ts'
import { callerOf, memberOf, memberWithBody } from '../../http/caller.ts'
import { readQuery, wholeNumber } from '../../http/query.ts'
import type { Services } from '../../http/services.ts'
import { TITLE } from '../../storage/tables/search/search-texts.ts'
import { excerptOf } from './excerpt.ts'

const HITS_PER_PAGE = 20
const MAX_QUERY_LENGTH = 500

export const filing = z
  .strictObject({ pinned: z.boolean(), muted: z.boolean(), archived: z.boolean() })
  .partial()
export const readMarks = z
  .strictObject({ posts: z.record(z.string().regex(/^\w{1,40}$/), z.int()), all: z.int() })
  .partial()

export const searchQuery = z.object({ q: z.string(), before: wholeNumber.optional() })

/** A person's waves: the list, what is new in them, and search. Each answer reflects all that was saved before it. */
export function inboxRoutes(services: Services): Router {
  const { store, rooms, digests, inboxNotifier, rates, site } = services
  const router = Router()

  /** This node has not heard of changes to the waves that only others have open. */
  async function catchUp(participantId: string): Promise<void> {
    if (store.isShared) await rooms.digest(await store.activities.behind(participantId))
    await digests.catchUp()
  }

  router.get('/waves', async (request, response) => {
    const { person } = await callerOf(services, request)
    await catchUp(person.id)
    response.json({ items: await store.inboxes.of(person.id) })
  })

  router.patch('/waves/:wave/filing', async (request, response) => {
    const { waveId, id, body } = await memberWithBody(services, request, 'viewer', filing)
    await catchUp(id)
    await store.inboxes.file(waveId, id, body)
    inboxNotifier.ring([id])
    response.sendStatus(204)
  })

  router.get('/waves/:wave/unread', async (request, response) => {
    const { waveId, id } = await memberOf(services, request, 'viewer')
    await catchUp(id)
    response.json({ items: await store.inboxes.unreadIn(waveId, id) })
  })

  router.post('/waves/:wave/read', async (request, response) => {
    const { waveId, id, body: marks } = await memberWithBody(services, request, 'viewer', readMarks)
    await rates.spend('reads', id)
    // A page marks only versions that it has heard of from a digest. A script may name any.
    if (marks.all !== undefined) await catchUp(id)
    await store.inboxes.markRead(waveId, id, marks)
    await rooms.whisper(waveId, id, { type: 'read', marks })
    inboxNotifier.ring([id])
    response.sendStatus(204)
  })

  router.get('/search', async (request, response) => {
    const { person } = await callerOf(services, request)
    await rates.spend('searches', person.id)
    const { q, before = Number.MAX_SAFE_INTEGER } = readQuery(request, searchQuery)
    if (q.length > MAX_QUERY_LENGTH)
      throw new Refusal('tooLarge', `That is over the search limit of ${MAX_QUERY_LENGTH} characters.`)
    const phrases = phrasesOf(q)
    await catchUp(person.id)
    const found =
      phrases.length > 0 ? await store.searchTexts.find(person.id, phrases, before, HITS_PER_PAGE + 1) : []

    const items = found.slice(0, HITS_PER_PAGE).map(
      ({ waveId, title, postId, author, name, time, text }): SearchHit => ({
        waveId,
        title,
        postId: postId === TITLE ? null : postId,
        author: author && fullName({ id: author, name: name ?? '' }),
        time: new Date(time).toISOString(),
        excerpt: excerptOf(text, phrases),
      }),
    )
    const next = new URLSearchParams({ q, before: String(found[HITS_PER_PAGE - 1]?.serial) })
    response.json({
      items,
      next: found.length > HITS_PER_PAGE ? `${site.basePath}api/search?${next}` : undefined,
    })
  })

  return router
}
