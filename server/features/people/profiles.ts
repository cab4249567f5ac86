import type { Person } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Device } from '../../../protocol/routes/people.ts'
import { pictureTypeOf } from '../../base/file-types.ts'
import type { Store } from '../../storage/store.ts'
import type { Profile } from '../../storage/tables/people/people.ts'
import type { Session } from '../../storage/tables/people/sessions.ts'
import type { Rooms } from '../../sync/room/rooms.ts'

export interface NewSession {
  token: string
  participant: Person
}

function deadLink(): Refusal {
  return new Refusal(
    'missing',
    'This link has been used or has expired. Make a new one on your other device.',
  )
}

/** Guests, a person's name and picture, and their devices. */
export class Profiles {
  constructor(
    private readonly store: Store,
    private readonly rooms: Rooms,
  ) {}

  createGuest(name: string, deviceLabel: string): Promise<NewSession> {
    return this.store.transaction(undefined, async ({ people, sessions }) => {
      const participant = await people.create(name)
      return { token: await sessions.start(participant.id, deviceLabel), participant }
    })
  }

  async change(id: string, profile: Partial<Profile>): Promise<Person> {
    const { store, rooms } = this
    if (profile.picture && !pictureTypeOf(profile.picture))
      throw new Refusal('malformed', 'A picture must be a PNG, JPEG, WebP or GIF.')
    const person = await store.people.change(id, profile)
    await Promise.all((await store.waves.idsOf(id)).map((waveId) => rooms.refresh(waveId)))
    return person
  }

  async devicesOf(session: Session): Promise<Device[]> {
    return (await this.store.sessions.of(session.person.id)).map(({ id, label, createdAt }) => ({
      id,
      label,
      signedInAt: new Date(createdAt).toISOString(),
      current: id === session.id,
    }))
  }

  async signOutDevice(session: Session, deviceId: string): Promise<void> {
    const ended = await this.store.sessions.end(session.person.id, { only: deviceId })
    if (ended.length === 0) throw new Refusal('missing', 'You are not signed in on such a device.')
    await this.rooms.signOut(ended)
  }

  async signOutOtherDevices(session: Session): Promise<void> {
    await this.rooms.signOut(await this.store.sessions.end(session.person.id, { except: session.id }))
  }

  async createDeviceLink(session: Session): Promise<{ code: string; expiresAt: number }> {
    if (session.person.isRobot)
      throw new Refusal('forbidden', 'A robot has its one token, and cannot link a device.')
    return this.store.sessions.createLink(session.id)
  }

  async ownerOfDeviceLink(code: string): Promise<Person> {
    const person = await this.store.sessions.previewLink(code)
    if (!person) throw deadLink()
    return person
  }

  /** It takes the same lock as signing in, which must end every session that a guest's links have made. */
  acceptDeviceLink(code: string, deviceLabel: string): Promise<NewSession> {
    return this.store.transaction('identities', async ({ sessions }) => {
      const participant = await sessions.spendLink(code)
      if (!participant) throw deadLink()
      return { token: await sessions.start(participant.id, deviceLabel), participant }
    })
  }
}
