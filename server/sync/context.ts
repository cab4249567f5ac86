import type { Logger } from 'pino'
import type { Limits } from '../../protocol/limits.ts'
import type { Notice } from '../../protocol/outline.ts'
import type { Doorbells } from '../inbox/doorbells.ts'
import type { Store } from '../storage/store.ts'
import type { GroupCommit } from './group-commit.ts'
import type { Ledger } from './ledger.ts'
import type { Roster } from './roster.ts'

/** A room, as far as its digest needs to know it. */
export interface Digestible {
  readonly waveId: string
  readonly ledger: Ledger
  readonly roster: Roster
  notify(notice: Notice): void
}

/** What all the rooms of one server share. */
export interface SyncContext {
  store: Store
  commits: GroupCommit
  digests: { note(room: Digestible): void }
  doorbells: Doorbells
  logger: Logger
  limits: Limits
  rateLimits: boolean
}
