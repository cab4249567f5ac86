import { isImported } from '../../../protocol/outline.ts'
import { blocked } from '../../auth/credentials.ts'
import type { Services } from '../../http/services.ts'
import type { Store } from '../../storage/store.ts'
import type { Session } from '../../storage/tables/people/sessions.ts'
import { signedOut } from '../../sync/room/rooms.ts'
import { resolveIdCollisions } from '../transfer/id-collisions.ts'
import type { Vouched } from './identity-provider.ts'

/**
 * Makes a browser the person whom the provider has vouched for, and returns their id. A guest becomes that person,
 * or hands their waves to them if they were here already. No id ever changes hands, so no key in a gadget does.
 */
export async function arrive(
  services: Services,
  vouched: Vouched,
  session: Session | undefined,
): Promise<string> {
  const { rooms, inboxNotifier } = services
  const guest = session?.person.isSignedIn ? undefined : session?.person.id
  if (guest) await clearNamesakes(services, guest, vouched)

  const { id, ended } = await services.store.transaction('identities', async (store) => {
    const { identities, accountStatuses, audit } = store
    // Two sign-ins at once must not both take over one guest.
    if (session && (await store.sessions.endedAmong([session.id])).length > 0) throw signedOut()
    const holder = await identities.holderOf(vouched)
    if (holder && (await accountStatuses.of(holder))?.isBlocked) throw blocked()
    const id = holder ?? guest ?? (await store.people.create(vouched.name ?? 'Someone')).id
    await identities.attach(id, vouched)
    // The guest's name was anyone's word. The change also tells open pages that the person has signed in.
    if (!holder && guest) await store.people.change(id, vouched.name ? { name: vouched.name } : {})

    // A stranger's device link may have made this browser that guest, so the guest's other devices gain nothing.
    const ended = session
      ? await store.sessions.end(session.person.id, guest ? 'all' : { only: session.id })
      : []
    if (holder && guest) await merge(store, guest, holder)
    await (holder && guest ? audit.record(id, 'merge', guest) : audit.record(id, 'sign-in'))
    return { id, ended }
  })

  await rooms.signOut(ended)
  if (guest) {
    const waveIds = new Set([
      ...(await services.store.waves.idsOf(id)),
      ...(await services.store.personalData.wavesOf(guest)),
    ])
    await Promise.all([...waveIds].map((waveId) => rooms.refresh(waveId)))
    inboxNotifier.ring([id])
  }
  return id
}

/** Taking over a guest's place in an imported wave is a way of joining it. */
async function clearNamesakes({ store, rooms }: Services, guest: string, vouched: Vouched): Promise<void> {
  const holder = await store.identities.holderOf(vouched)
  if (!holder) return
  for (const waveId of await store.waves.idsOf(guest)) {
    if ((await store.people.absentFrom(waveId)).some(isImported))
      await rooms.use(waveId, (room) => resolveIdCollisions(holder, room, store))
  }
}

async function merge(store: Store, guest: string, holder: string): Promise<void> {
  const { accountStatuses, personalData } = store
  for (const waveId of await store.waves.idsOf(guest)) await store.waves.succeed(waveId, guest, holder)
  await personalData.merge(guest, holder)
  if ((await accountStatuses.of(guest))?.isAdmin) await accountStatuses.set(holder, { is_admin: 1 })
  await accountStatuses.set(guest, { merged_into: holder, is_admin: 0 })
}
