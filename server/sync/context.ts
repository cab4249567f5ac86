import type { Logger } from 'pino'
import type { Limits } from '../../protocol/limits.ts'
import type { Store } from '../storage/store.ts'
import type { GroupCommit } from './group-commit.ts'

/** What all the rooms of one server share. */
export interface SyncContext {
  store: Store
  commits: GroupCommit
  logger: Logger
  limits: Limits
  rateLimits: boolean
}
