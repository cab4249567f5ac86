import type { Request } from 'express'
import { Refusal } from '../../protocol/refusal.ts'
import { checkRole } from '../../protocol/roles.ts'
import type { Method, Rate, RouteDeclaration } from '../../protocol/routes/declaration.ts'
import type { Credentials } from '../auth/credentials.ts'
import type { Policy } from '../auth/policy.ts'
import type { Rates } from '../auth/rates.ts'
import type { Site } from '../auth/site.ts'
import type { Store } from '../storage/store.ts'
import type { Session } from '../storage/tables/people/sessions.ts'
import { noSuchWave } from '../sync/gate/roster.ts'
import type { Route, WaveMember } from './route.ts'

export interface AuthorizeParts {
  store: Store
  site: Site
  credentials: Credentials
  rates: Rates
  policy: Policy
}

export interface Caller {
  session?: Session
  member?: WaveMember
}

/**
 * Finds out who is calling, and refuses them unless the route's declaration lets them in. Without `spendRates` it can
 * be repeated for a request, to find out whether they still may.
 */
export async function authorize(
  { store, site, credentials, rates, policy }: AuthorizeParts,
  { method, declaration }: Route,
  request: Request,
  { spendRates }: { spendRates: boolean },
): Promise<Caller> {
  const { access, permission } = declaration
  const toSpend = spendRates ? ratesOf(method, declaration) : []
  if (access === 'anyone') {
    // Another site must not be able to swap a visitor's identity for one of its choosing.
    if (method !== 'GET') credentials.checkSameOrigin(request)
    for (const rate of toSpend) await rates.spend(rate, site.addressOf(request))
    return {}
  }

  const session = await credentials.sessionOf(request)
  const { id } = session.person
  for (const rate of toSpend) await rates.spend(rate, id)
  const caller: Caller = { session }
  if (access === 'admin') {
    if (!(await store.accountStatuses.of(id))?.isAdmin) throw notAnAdmin(id)
  } else if (access !== 'person') {
    const waveId = String(request.params.wave)
    const role = await store.waves.roleOf(waveId, id)
    if (!role) throw noSuchWave()
    checkRole(role, access)
    caller.member = { waveId, id, role }
  }
  if (permission) await policy.check(id, permission)
  return caller
}

function ratesOf(method: Method, { access, rates }: RouteDeclaration): readonly Rate[] {
  return rates ?? (method === 'GET' || access === 'anyone' ? [] : ['changes'])
}

function notAnAdmin(id: string): Refusal {
  return new Refusal(
    'forbidden',
    `That is for admins. The server’s operator can make you one with: wavehost admin grant ${id}`,
  )
}
