import type { Logger } from 'pino'
import type { Limits } from '../protocol/limits.ts'
import { SharedLog } from './cluster/shared-log.ts'
import { Eraser } from './features/history/eraser.ts'
import { PostHistory } from './features/history/post-history.ts'
import { ActivityIndexer } from './features/inbox/activity-indexer.ts'
import { InboxNotifier } from './features/inbox/inbox-notifier.ts'
import type { Store } from './storage/store.ts'
import { GroupCommit } from './sync/commit/group-commit.ts'
import type { Bus } from './sync/room/bus.ts'
import type { SyncContext } from './sync/room/context.ts'
import { Rooms } from './sync/room/rooms.ts'

/** How long a wave that nobody has open stays in memory. */
const IDLE_WAVE_MS = 30_000

interface Options {
  limits: Limits
  rateLimits: boolean
  logger: Logger
  idleWaveMs?: number
}

interface LiveWaves extends SyncContext {
  rooms: Rooms
  history: PostHistory
  digests: ActivityIndexer
  eraser: Eraser
}

/** All that it takes to change waves, for a server or for a command that stands in for one. Stop `rooms`, then `digests`. */
export function liveWaves(store: Store, bus: Bus, options: Options): LiveWaves {
  const { limits, rateLimits, logger, idleWaveMs = IDLE_WAVE_MS } = options
  const [history, inboxNotifier] = [new PostHistory(store), new InboxNotifier(bus)]
  const digests = new ActivityIndexer(store, history, inboxNotifier, logger)
  const commits = store.isShared ? new SharedLog(store, bus) : new GroupCommit(store.log, logger)
  const context = { store, commits, bus, digests, inboxNotifier, logger, limits, rateLimits }
  const rooms = new Rooms(context, idleWaveMs)
  return { ...context, rooms, history, eraser: new Eraser(store, rooms, digests) }
}
