import { type Gadget, sharedCounter } from 'wavehost/sdk'

export interface Applause {
  total(): number
  clap(): Promise<void>
}

/** The gadget's logic, which needs no page and so can be tested without one. */
export function applauseOf(gadget: Gadget): Applause {
  const claps = sharedCounter(gadget, 'claps')
  return { total: () => claps.value, clap: () => claps.add() }
}
