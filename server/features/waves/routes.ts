import { type Request, Router } from 'express'
import { z } from 'zod'
import type { Invite, InvitePreview } from '../../../protocol/api.ts'
import { MAX_TITLE_LENGTH } from '../../../protocol/limits.ts'
import { isImported } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { ROLES } from '../../../protocol/roles.ts'
import { lineOfText } from '../../base/input.ts'
import { readJson } from '../../http/body.ts'
import { callerOf, memberOf, memberWithBody } from '../../http/caller.ts'
import type { Services } from '../../http/services.ts'
import type { StoredInvite } from '../../storage/tables/waves/invites.ts'
import { Roster } from '../../sync/gate/roster.ts'
import { deleteWave } from '../admin/delete-person.ts'
import { resolveIdCollisions } from '../transfer/id-collisions.ts'

const LONGEST_INVITE_SECONDS = 10 * 365 * 24 * 60 * 60

export const titled = z.object({ title: lineOfText(MAX_TITLE_LENGTH) })
export const withRole = z.object({ role: z.enum(ROLES) })

/** Strict, so that a misspelt expiry does not make a link that lasts for ever. */
export const inviteTerms = z.strictObject({
  role: z.enum(ROLES),
  expiresIn: z.number().positive().max(LONGEST_INVITE_SECONDS).nullish(),
})

/** Waves, their participants, and the links that let people in. */
export function waveRoutes(services: Services): Router {
  const { store, rooms, inboxNotifier, site, policy } = services
  const router = Router()

  const showInvite = (request: Request, { code, role, expiresAt }: StoredInvite): Invite => ({
    code,
    url: site.link(request, `join/${code}`),
    role,
    expiresAt: expiresAt === null ? null : new Date(expiresAt).toISOString(),
  })

  router.post('/waves', async (request, response) => {
    const { person } = await callerOf(services, request)
    const { title } = await readJson(request, titled)
    await policy.check(person.id, 'create')
    const id = await policy.withinQuota(person.id, { waves: 1 }, () => store.waves.create(title, person.id))
    inboxNotifier.ring([person.id])
    response.status(201).json({ id, url: site.link(request, `w/${id}`) })
  })

  router.get('/waves/:wave', async (request, response) => {
    const { waveId, role } = await memberOf(services, request, 'viewer')
    response.json({ id: waveId, role, ...(await Roster.load(store, waveId)).outline })
  })

  router.patch('/waves/:wave', async (request, response) => {
    const { waveId, body } = await memberWithBody(services, request, 'owner', titled)
    await store.waves.rename(waveId, body.title)
    await rooms.refresh(waveId)
    response.sendStatus(204)
  })

  router.delete('/waves/:wave', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    await deleteWave(services, waveId)
    response.sendStatus(204)
  })

  router.patch('/waves/:wave/participants/:participant', async (request, response) => {
    const { waveId, id, body } = await memberWithBody(services, request, 'owner', withRole)
    await store.waves.setRole(waveId, request.params.participant, body.role, id)
    await rooms.refresh(waveId)
    response.sendStatus(204)
  })

  router.delete('/waves/:wave/participants/:participant', async (request, response) => {
    const { waveId, id, role } = await memberOf(services, request, 'viewer')
    const { participant } = request.params
    if (participant !== id && role !== 'owner')
      throw new Refusal('forbidden', 'Only an owner can remove others.')
    if (await store.robots.makerOf(participant))
      await rooms.signOut(await store.robots.remove(waveId, participant, id))
    else await store.waves.setRole(waveId, participant, null, id)
    await rooms.refresh(waveId)
    inboxNotifier.ring([participant])
    response.sendStatus(204)
  })

  router.post('/waves/:wave/invites', async (request, response) => {
    const { waveId, id, body } = await memberWithBody(services, request, 'owner', inviteTerms)
    const { role, expiresIn } = body
    const expiresAt = expiresIn ? Math.round(Date.now() + expiresIn * 1000) : null
    response.status(201).json(showInvite(request, await store.invites.create(waveId, id, role, expiresAt)))
  })

  router.get('/waves/:wave/invites', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    response.json({ items: (await store.invites.of(waveId)).map((invite) => showInvite(request, invite)) })
  })

  router.delete('/waves/:wave/invites/:code', async (request, response) => {
    const { waveId } = await memberOf(services, request, 'owner')
    await store.invites.revoke(waveId, request.params.code)
    response.sendStatus(204)
  })

  router.get('/invites/:code', async (request, response) => {
    const { title, role, invitedBy } = await store.invites.follow(request.params.code)
    response.json({ title, role, invitedBy } satisfies InvitePreview)
  })

  router.post('/invites/:code/accept', async (request, response) => {
    const { person } = await callerOf(services, request)
    const { waveId } = await store.invites.follow(request.params.code)
    // The policy refuses any robot, which could otherwise raise its role by a link that it has read.
    if (person.isRobot || !(await store.waves.roleOf(waveId, person.id)))
      await policy.check(person.id, 'join')
    if ((await store.people.absentFrom(waveId)).some(isImported))
      await rooms.use(waveId, (room) => resolveIdCollisions(person.id, room, store))
    const admission = await store.invites.accept(request.params.code, person.id)
    await rooms.refresh(admission.waveId)
    response.json(admission)
  })

  return router
}
