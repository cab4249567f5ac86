import type { Logger } from 'pino'
import type { Limits } from '../../../protocol/limits.ts'
import type { Notice } from '../../../protocol/outline.ts'
import type { InboxNotifier } from '../../features/inbox/inbox-notifier.ts'
import type { Store } from '../../storage/store.ts'
import type { Append, Head } from '../../storage/tables/log/log.ts'
import type { CommittedWave } from '../commit/committed-wave.ts'
import type { Roster } from '../gate/roster.ts'
import type { Bus } from './bus.ts'

/** A room, as far as its digest needs to know it. */
export interface Digestible {
  readonly waveId: string
  readonly committed: CommittedWave
  readonly roster: Roster
  notify(notice: Notice): void
}

/** A room, as far as a log that other nodes write needs to know it. */
export interface Follower {
  readonly waveId: string
  /** Takes in what they have committed: up to a head, or all of it. */
  follow(store: Store, head?: Head): Promise<void>
}

export type Judge = () => Promise<Append | undefined>

/** Decides the order of each wave's log. */
export interface Ordering {
  /** Resolves when it is worth gathering what a wave has for the next commit. */
  ready(): Promise<void>
  /**
   * Calls `judge` when the room holds the whole log, and resolves once what it returns follows that on disk. No other
   * wave should wait for one that `isLarge`.
   */
  commit(room: Follower, judge: Judge, isLarge: boolean): Promise<void>
  /** Whether a wave may stay in memory after a commit has failed in this way. */
  survives(failure: unknown, committed: CommittedWave): Promise<boolean>
}

/** What all the rooms of one server share. */
export interface SyncContext {
  store: Store
  commits: Ordering
  bus: Bus
  digests: { note(room: Digestible): void }
  inboxNotifier: InboxNotifier
  logger: Logger
  limits: Limits
  rateLimits: boolean
}
