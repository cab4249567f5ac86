import type { Request } from 'express'
import type { z } from 'zod'
import { Refusal } from '../../protocol/refusal.ts'
import { checkRole, type Role } from '../../protocol/roles.ts'
import { parse } from '../base/input.ts'
import type { Session } from '../storage/tables/people/sessions.ts'
import { noSuchWave } from '../sync/gate/roster.ts'
import { parseJson, readSmallBody } from './body.ts'
import type { Services } from './services.ts'

export interface Member {
  waveId: string
  id: string
  role: Role
}

/** What gadgets do, and mere reading, must not use up the rate at which a person may act. */
const HAS_OWN_RATE = /\/(state|private-state|requests|read)$/

/** Who is calling. Every call but a read counts towards their rate. */
export async function callerOf({ credentials, rates }: Services, request: Request): Promise<Session> {
  const session = await credentials.sessionFor(credentials.tokenOf(request))
  if (request.method !== 'GET' && !HAS_OWN_RATE.test(request.path))
    await rates.spend('changes', session.person.id)
  return session
}

/** The caller, for a route that also serves those who are nobody yet. */
export function visitorOf(services: Services, request: Request): Promise<Session | undefined> {
  return callerOf(services, request).catch((error: unknown) => {
    if (error instanceof Refusal && error.kind === 'unauthenticated') return undefined
    throw error
  })
}

/** The caller as a participant of the wave in the route, if they have the role needed. */
export async function memberOf(
  services: Services,
  request: Request<{ wave: string }>,
  needed: Role,
): Promise<Member> {
  const { person } = await callerOf(services, request)
  const waveId = request.params.wave
  const role = await services.store.waves.roleOf(waveId, person.id)
  if (!role) throw noSuchWave()
  checkRole(role, needed)
  return { waveId, id: person.id, role }
}

/** The role is looked up once the body is in, or a request sent slowly would outlast its sender's demotion. */
export async function memberWithBody<T>(
  services: Services,
  request: Request<{ wave: string }>,
  needed: Role,
  schema: z.ZodType<T>,
): Promise<Member & { body: T }> {
  const bytes = await readSmallBody(request)
  return { ...(await memberOf(services, request, needed)), body: parse(schema, parseJson(bytes)) }
}
