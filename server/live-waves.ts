import type { Logger } from 'pino'
import type { Limits } from '../protocol/limits.ts'
import type { Bus } from './cluster/bus.ts'
import { SharedLog } from './cluster/shared-log.ts'
import { Eraser } from './history/eraser.ts'
import { History } from './history/history.ts'
import { Digests } from './inbox/digests.ts'
import { Doorbells } from './inbox/doorbells.ts'
import type { Store } from './storage/store.ts'
import type { SyncContext } from './sync/context.ts'
import { GroupCommit } from './sync/group-commit.ts'
import { Rooms } from './sync/rooms.ts'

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
  history: History
  digests: Digests
  eraser: Eraser
}

/** All that it takes to change waves, for a server or for a command that stands in for one. Stop `rooms`, then `digests`. */
export function liveWaves(store: Store, bus: Bus, options: Options): LiveWaves {
  const { limits, rateLimits, logger, idleWaveMs = IDLE_WAVE_MS } = options
  const [history, doorbells] = [new History(store), new Doorbells(bus)]
  const digests = new Digests(store, history, doorbells, logger)
  const commits = store.isShared ? new SharedLog(store, bus) : new GroupCommit(store.log, logger)
  const context = { store, commits, bus, digests, doorbells, logger, limits, rateLimits }
  const rooms = new Rooms(context, idleWaveMs)
  return { ...context, rooms, history, eraser: new Eraser(store, rooms, digests) }
}
