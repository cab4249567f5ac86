import { type Request, type Response, Router } from 'express'
import { z } from 'zod'
import type { Device, DeviceLink } from '../../../protocol/api.ts'
import { MAX_NAME_LENGTH, overLimit } from '../../../protocol/limits.ts'
import type { Person } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { lineOfText } from '../../base/input.ts'
import { readBytes, readJson } from '../../http/body.ts'
import { callerOf } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import type { Store } from '../../storage/store.ts'
import type { Looks } from '../../storage/tables/people/people.ts'
import { pictureTypeOf } from './avatars.ts'
import { deviceLabel } from './device-label.ts'

export const named = z.object({ name: lineOfText(MAX_NAME_LENGTH) })

interface Entry {
  token: string
  participant: Person
}

async function entryFor(store: Store, request: Request, participant: Person): Promise<Entry> {
  return { token: await store.sessions.start(participant.id, deviceLabel(request)), participant }
}

function deadLink(): Refusal {
  return new Refusal(
    'missing',
    'This link has been used or has expired. Make a new one on your other device.',
  )
}

/** Signing in, a person's name and picture, and their devices. */
export function peopleRoutes(services: Services): Router {
  const { store, rooms, site, credentials, rates, limits } = services
  const router = Router()

  /** Another site must not be able to swap a visitor's identity for one of its choosing. */
  async function signIn(request: Request, response: Response, enter: () => Promise<Entry>): Promise<void> {
    credentials.checkSameOrigin(request)
    await rates.spend('signIns', site.addressOf(request))
    const entry = await enter()
    credentials.setCookie(request, response, entry.token)
    response.status(201).json(entry)
  }

  /** The caller is looked up once the body is in, or a request sent slowly would outlast its session. */
  async function changeLooks(request: Request, looks: Partial<Looks>): Promise<Person> {
    const { id } = (await credentials.sessionFor(credentials.tokenOf(request))).person
    const person = await store.people.change(id, looks)
    await Promise.all((await store.waves.idsOf(id)).map((waveId) => rooms.refresh(waveId)))
    return person
  }

  router.post('/sessions', (request, response) =>
    signIn(request, response, async () =>
      entryFor(store, request, await store.people.create((await readJson(request, named)).name)),
    ),
  )

  router.get('/me', async (request, response) => {
    const { person } = await callerOf(services, request)
    const token = credentials.tokenOf(request)
    if (token && request.headers.cookie?.includes(token)) credentials.setCookie(request, response, token)
    response.json(person)
  })

  router.patch('/me', async (request, response) => {
    await callerOf(services, request)
    response.json(await changeLooks(request, await readJson(request, named)))
  })

  router.put('/me/picture', async (request, response) => {
    await callerOf(services, request)
    const picture = await readBytes(request, limits.picture, overLimit(limits, 'picture'))
    if (!pictureTypeOf(picture)) throw new Refusal('malformed', 'A picture must be a PNG, JPEG, WebP or GIF.')
    response.json(await changeLooks(request, { picture }))
  })

  router.delete('/me/picture', async (request, response) => {
    await callerOf(services, request)
    response.json(await changeLooks(request, { picture: null }))
  })

  router.get('/me/devices', async (request, response) => {
    const session = await callerOf(services, request)
    const items = (await store.sessions.of(session.person.id)).map(
      ({ id, label, createdAt }): Device => ({
        id,
        label,
        signedInAt: new Date(createdAt).toISOString(),
        current: id === session.id,
      }),
    )
    response.json({ items })
  })

  router.delete('/me/devices{/:device}', async (request, response) => {
    const session = await callerOf(services, request)
    const { device } = request.params
    const ended = await store.sessions.end(
      session.person.id,
      device ? { only: device } : { except: session.id },
    )
    if (device && ended.length === 0) throw new Refusal('missing', 'You are not signed in on such a device.')
    await rooms.signOut(ended)
    if (device === session.id) credentials.setCookie(request, response, null)
    response.sendStatus(204)
  })

  router.post('/device-links', async (request, response) => {
    const session = await callerOf(services, request)
    if (await store.robots.makerOf(session.person.id))
      throw new Refusal('forbidden', 'A robot has its one token, and cannot link a device.')
    const { code, expiresAt } = await store.sessions.createLink(session.id)
    const url = site.link(request, `device#${code}`)
    response
      .status(201)
      .json({ code, url, expiresAt: new Date(expiresAt).toISOString() } satisfies DeviceLink)
  })

  router.get('/device-links/:code', async (request, response) => {
    const person = await store.sessions.previewLink(request.params.code)
    if (!person) throw deadLink()
    response.json(person)
  })

  // In turn with signing in, which must end every session that the guest's links have made.
  router.post('/device-links/:code/accept', (request, response) =>
    signIn(request, response, () =>
      store.transaction('identities', async (store) => {
        const person = await store.sessions.spendLink(request.params.code)
        if (!person) throw deadLink()
        return entryFor(store, request, person)
      }),
    ),
  )

  return router
}
