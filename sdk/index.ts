// The public SDK, published as `wavehost/sdk`. A page with no build finds the same names on the global `wavehost`.
import type { Gadget } from './gadget.ts'

export type { Participant } from '../protocol/outline.ts'
export type { Role } from '../protocol/roles.ts'
export type { Reveal, Round } from '../protocol/rounds.ts'
export type { Changes, Gadget, State } from './gadget.ts'
export { type SharedCounter, sharedCounter } from './shared/counter.ts'
export { type ListItem, type SharedList, sharedList } from './shared/list.ts'
export { type SharedMap, type SharedValue, sharedMap, sharedValue } from './shared/map.ts'
export { together } from './shared/optimistic-state.ts'
export { is, type Shape } from './shared/shapes.ts'
export { type SharedText, sharedText } from './shared/text.ts'

/** Resolves once the real state has arrived, so that no gadget ever sees an empty one first. */
export function connect(): Promise<Gadget> {
  const { wavehost } = globalThis as { wavehost?: { connect(): Promise<Gadget> } }
  return (
    wavehost?.connect() ?? Promise.reject(new Error('A gadget runs only inside a wave. Try: wavehost dev .'))
  )
}
