// How a wave's sequencer reaches the log: through `GroupCommit` on SQLite, or `SharedLog` in a cluster.

import type { Store } from '../../storage/store.ts'
import type { Append, Head } from '../../storage/tables/log/log.ts'
import type { CommittedWave } from './committed-wave.ts'

/** The part of a room that a log with several writers needs. */
export interface LogFollower {
  readonly waveId: string
  /** Applies what other nodes have committed, up to `head` if it is given. */
  follow(store: Store, head?: Head): Promise<void>
}

/** What one tick stores. Both parts are in one database transaction. */
export interface Commit {
  append?: Append
  writeTables?(store: Store): Promise<void>
}

/** Decides what to commit. It must read the database through the store that it is given. */
export type Judge = (store: Store) => Promise<Commit>

/** Decides the order of each wave's log. */
export interface Ordering {
  /** Resolves when it is time to gather a wave's submissions for the next commit. */
  ready(): Promise<void>
  /**
   * Calls `judge` when the room has applied the whole log, and resolves once the result is on disk. Set `alone` if the
   * commit may be slow or be refused, so that it does not share a transaction with other waves.
   */
  commit(room: LogFollower, judge: Judge, alone: boolean): Promise<void>
  /** Whether a wave may stay in memory after a commit has failed in this way. */
  survives(failure: unknown, committed: CommittedWave): Promise<boolean>
}
