import { setTimeout } from 'node:timers/promises'
import type { SyncContext } from '../sync/room/context.ts'
import type { Rooms } from '../sync/room/rooms.ts'

const BEAT_MS = 1000

/**
 * Finds in the database what an announcement should have told this node: one that Redis lost, or that a node died
 * before making. Returns a way to stop.
 */
export function startReconciler(
  { store, inboxNotifier, logger }: SyncContext,
  rooms: Rooms,
): () => Promise<void> {
  async function logs(): Promise<void> {
    const loaded = await rooms.loaded()
    const heads = await store.log.heads(loaded.map(({ waveId }) => waveId))
    for (const room of loaded) if (room.isBehind(heads.get(room.waveId))) room.catchUp().catch(() => {})
  }
  async function online(): Promise<void> {
    for (const room of await rooms.loaded()) room.relay.sayWhoIsHere()
  }
  async function sessions(): Promise<void> {
    const inRooms = (await rooms.loaded()).flatMap(({ members }) =>
      [...members].map(({ sessionId }) => sessionId),
    )
    const ended = await store.sessions.endedAmong([...new Set([...inRooms, ...inboxNotifier.sessionIds])])
    if (ended.length > 0) await rooms.closeSessions(ended)
  }
  async function leftovers(): Promise<void> {
    for (const room of await rooms.loaded()) await room.refresh()
    await rooms.digest(await store.activities.behind())
  }
  const chores = [
    [1, logs],
    [2, online],
    [3, sessions],
    [60, leftovers],
  ] as const

  const stopping = new AbortController()
  async function run(): Promise<void> {
    let hasWarned = false
    for (let beat = 1; await setTimeout(BEAT_MS, true, stopping).catch(() => false); beat++) {
      const due = chores.filter(([beats]) => beat % beats === 0)
      const failure = (await Promise.allSettled(due.map(([, chore]) => chore()))).find(
        (each) => each.status === 'rejected',
      )
      if (failure && !hasWarned)
        logger.warn(
          { err: failure.reason },
          'The database does not answer. Nothing is acknowledged until it does.',
        )
      hasWarned = failure !== undefined
    }
  }
  const running = run()
  return () => {
    stopping.abort()
    return running
  }
}
