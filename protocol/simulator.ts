// What `wavehost dev` tells its page.
import type { Delta } from './state.ts'

export interface SimulatedPerson {
  id: string
  name: string
  token: string
}

export interface LoggedDelta {
  version: number
  author: string
  changes: Delta
}

export interface SimulatorStatus {
  /** The folder or file that is being watched. */
  source: string
  /** Why the latest edit could not be loaded. The version before it keeps running. */
  problem?: string
  warnings: string[]
  /** A reset makes a new wave. */
  waveId: string
  people: SimulatedPerson[]
  /** The next of those after the version that was asked for. */
  deltas: LoggedDelta[]
}
