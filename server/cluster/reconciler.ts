import type { BackgroundJob } from '../base/background-jobs.ts'
import type { Store } from '../storage/store.ts'
import type { Rooms } from '../sync/room/rooms.ts'
import type { SyncEndpoint } from '../sync/socket/endpoint.ts'

/**
 * Jobs that find in the database what this node should have heard over the bus. Redis may have lost a message, or the
 * node that made a change may have died before announcing it.
 */
export function reconcilerJobs(store: Store, rooms: Rooms, endpoint: SyncEndpoint): BackgroundJob[] {
  return [
    {
      everyMs: 1000,
      warning: 'The database does not answer. Nothing is acknowledged until it does.',
      async run() {
        const loaded = await rooms.loaded()
        const heads = await store.log.heads(loaded.map(({ waveId }) => waveId))
        // A room that fails to catch up is still behind at the next run.
        for (const room of loaded) if (room.isBehind(heads.get(room.waveId))) room.catchUp().catch(() => {})
      },
    },
    {
      everyMs: 2000,
      warning: 'The other nodes could not be told who is online.',
      async run() {
        for (const room of await rooms.loaded()) room.relay.sendOnlineIds()
      },
    },
    {
      everyMs: 3000,
      warning: 'Open sockets could not be checked for sessions that have ended.',
      async run() {
        const ended = await store.sessions.endedAmong(await endpoint.sessionIds())
        if (ended.length > 0) await rooms.closeSessions(ended)
      },
    },
    {
      everyMs: 60_000,
      warning: 'Rosters could not be loaded again.',
      async run() {
        for (const room of await rooms.loaded()) await room.refresh()
      },
    },
  ]
}
