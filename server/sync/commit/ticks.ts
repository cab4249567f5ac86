import { channel } from 'node:diagnostics_channel'

/** What one turn of a wave's sequencer came to. */
export interface Tick {
  waveId: string
  /** From asking for the turn to having told everyone. */
  milliseconds: number
  versions: number
  refused: number
  /** Whether storage did not take it. */
  failed: boolean
}

/** For metrics and webhooks, which must not be on the way of a delta. It costs nothing while nobody listens. */
export const TICKS = channel('wavehost:tick')
