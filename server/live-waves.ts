import type { Logger } from 'pino'
import type { Limits } from '../protocol/limits.ts'
import { Events } from './base/events.ts'
import { SharedLog } from './cluster/shared-log.ts'
import { Eraser, PostHistory } from './features/history/index.ts'
import { ActivityIndexer, InboxNotifier } from './features/inbox/index.ts'
import type { Store } from './storage/store.ts'
import { GroupCommit } from './sync/commit/group-commit.ts'
import type { Bus } from './sync/room/bus.ts'
import { Rooms } from './sync/room/rooms.ts'

/** How long a wave that nobody has open stays in memory. */
const IDLE_WAVE_MS = 30_000

interface Options {
  limits: Limits
  rateLimits: boolean
  logger: Logger
  idleWaveMs?: number
}

interface LiveWaves {
  rooms: Rooms
  history: PostHistory
  eraser: Eraser
  notifier: InboxNotifier
  indexer: ActivityIndexer
}

/**
 * The rooms, and what must follow every change to them. A server needs these, and so does a command that changes waves
 * while no server runs. To stop, stop `rooms` and then flush `indexer`.
 */
export function liveWaves(store: Store, bus: Bus, options: Options): LiveWaves {
  const { limits, rateLimits, logger, idleWaveMs = IDLE_WAVE_MS } = options
  const ordering = store.isShared ? new SharedLog(store, bus) : new GroupCommit(store, logger)
  const rooms = new Rooms(
    { store, ordering, bus, events: new Events(), logger, limits, rateLimits },
    idleWaveMs,
  )
  const history = new PostHistory(store)
  const eraser = new Eraser(store, rooms)
  const notifier = new InboxNotifier(rooms, bus)
  const indexer = new ActivityIndexer({ store, rooms, history, eraser, notifier, logger })
  return { rooms, history, eraser, notifier, indexer }
}
