import type { Store } from '../../storage/store.ts'
import type { Head } from '../../storage/tables/log/log.ts'
import type { Id } from '../document/update.ts'
import type { Proposal } from '../gate/gate.ts'
import type { Roster } from '../gate/roster.ts'

/** One item in a wave's queue. With none of the optional fields it is only a marker, settled after those before it. */
export interface Submission {
  author: string
  proposal?: Proposal
  /** The proposal's size in bytes. */
  size?: number
  plan?: Plan
  /** Asks for a sweep. These are writes that every client has seen, and the values that they overwrote are removed. */
  sweep?: Id[]
  /** Waits for what other nodes have committed: up to this head, or all of it. */
  follows?: Head | 'all'
  /** Called once the submission is on disk or has failed, in the order of submission. */
  settle(failure?: Error): void
}

/** A change to a wave's log and to tables, which is committed whole or not at all. */
export interface WaveTransaction {
  /** If the gate refuses one, nothing is stored. */
  proposals: Proposal[]
  /** Runs in the same database transaction as the append. It may throw a refusal. */
  writeTables?(store: Store): Promise<void>
  /** Whether `writeTables` changes the wave's title, people or instances. */
  changesRoster?: boolean
  /** The roster to judge by, for proposals that write to an instance which `writeTables` adds. */
  judgeBy?: Roster
}

/**
 * Works out a transaction from the wave as it is, or throws a refusal. On no node is anything committed to the wave
 * between this call and the transaction's commit. It must read the database through the store that it is given.
 */
export type Plan = (store: Store) => WaveTransaction | Promise<WaveTransaction>
