import { blocked } from '../../auth/credentials.ts'
import type { Store } from '../../storage/store.ts'
import type { Session } from '../../storage/tables/people/sessions.ts'
import { signedOut } from '../../sync/room/closing.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { resolveIdCollisions } from '../transfer/index.ts'
import type { VerifiedIdentity } from './identity-provider.ts'

export interface AccountParts {
  store: Store
  rooms: Rooms
}

/**
 * Gives a browser a session as the person whom the identity provider has vouched for, and returns their id and token. A
 * guest becomes that person, or is merged into them if they already have an account. No id ever passes from one person
 * to another, so no key in a gadget does.
 */
export async function linkAccount(
  parts: AccountParts,
  identity: VerifiedIdentity,
  session: Session | undefined,
  deviceLabel: string,
): Promise<{ id: string; token: string }> {
  const { rooms } = parts
  const guest = session?.person.isSignedIn ? undefined : session?.person.id
  if (guest) await prepareImportedWaves(parts, guest, identity)

  const { id, token, ended } = await parts.store.transaction('identities', async (store) => {
    const { identities, accountStatuses, sessions, people, audit } = store
    // Two sign-ins at once must not both take over one guest.
    if (session && (await sessions.endedAmong([session.id])).length > 0) throw signedOut()
    const holder = await identities.holderOf(identity)
    if (holder && (await accountStatuses.of(holder))?.isBlocked) throw blocked()
    const id = holder ?? guest ?? (await people.create(identity.name ?? 'Someone')).id
    await identities.attach(id, identity)
    // A guest's name is unverified, so the provider's replaces it. The change also tells open pages of the sign-in.
    if (!holder && guest) await people.change(id, identity.name ? { name: identity.name } : {})

    // A stranger's device link may have made this browser that guest, so the guest's other devices are signed out.
    const ended = session ? await sessions.end(session.person.id, guest ? 'all' : { only: session.id }) : []
    if (holder && guest) await merge(store, guest, holder)
    await (holder && guest ? audit.record(id, 'merge', guest) : audit.record(id, 'sign-in'))
    return { id, ended, token: await sessions.start(id, deviceLabel) }
  })

  await rooms.signOut(ended)
  if (guest) {
    const { waves, personalData } = parts.store
    const waveIds = new Set([...(await waves.idsOf(id)), ...(await personalData.wavesOf(guest))])
    await Promise.all([...waveIds].map((waveId) => rooms.refresh(waveId)))
  }
  return { id, token }
}

/**
 * Taking over a guest's membership is a way of joining a wave, so id collisions are resolved first, as for an invite.
 */
async function prepareImportedWaves(
  parts: AccountParts,
  guest: string,
  identity: VerifiedIdentity,
): Promise<void> {
  const holder = await parts.store.identities.holderOf(identity)
  if (!holder) return
  for (const waveId of await parts.store.waves.idsOf(guest)) await resolveIdCollisions(parts, waveId, holder)
}

async function merge(
  { waves, personalData, accountStatuses }: Store,
  guest: string,
  holder: string,
): Promise<void> {
  for (const waveId of await waves.idsOf(guest)) await waves.transferMembership(waveId, guest, holder)
  await personalData.merge(guest, holder)
  if ((await accountStatuses.of(guest))?.isAdmin) await accountStatuses.set(holder, { is_admin: 1 })
  await accountStatuses.set(guest, { merged_into: holder, is_admin: 0 })
}
