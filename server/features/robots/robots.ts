import type { NewRobot, Robot, RobotCredentials } from '../../../protocol/routes/robots.ts'
import type { OutboundHttp } from '../../base/outbound-http.ts'
import type { WaveMember } from '../../http/route.ts'
import type { Store } from '../../storage/store.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { newWebhookSecret } from './signature.ts'

export interface RobotParts {
  store: Store
  rooms: Rooms
}

/** `webhookHttp` says whether the operator allows the webhook's origin. */
export async function addRobot(
  rooms: Rooms,
  webhookHttp: OutboundHttp,
  { waveId, id: madeBy }: WaveMember,
  { name, role, webhookUrl }: NewRobot,
): Promise<Robot & RobotCredentials> {
  const url = webhookUrl ? new URL(webhookUrl) : undefined
  if (url) webhookHttp.check(url)
  const webhook = url && { url: url.href, secret: newWebhookSecret() }
  const robot = await rooms.changeRoster(waveId, (store) =>
    store.robots.create(waveId, { name, role, madeBy, webhook }),
  )
  return { ...robot, secret: webhook?.secret }
}

export async function renewCredentials(
  { store, rooms }: RobotParts,
  { waveId, id: madeBy }: WaveMember,
  robotId: string,
): Promise<RobotCredentials> {
  const { ended, ...credentials } = await store.robots.renew(waveId, robotId, {
    madeBy,
    secret: newWebhookSecret(),
  })
  await rooms.signOut(ended)
  return credentials
}

export async function removeRobot(
  { store, rooms }: RobotParts,
  { waveId, id: decidedBy }: WaveMember,
  robotId: string,
): Promise<void> {
  // Signed out first, so that its sockets are told that their token has ended, and not just that it has left the wave.
  await rooms.signOut(await store.robots.remove(waveId, robotId, decidedBy))
  await rooms.refresh(waveId)
}
