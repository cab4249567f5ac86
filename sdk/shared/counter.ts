import type { Gadget } from '../gadget.ts'
import { sharedMap } from './map.ts'
import type { Shared } from './optimistic-state.ts'

/**
 * An integer that counts every concurrent addition. Each screen keeps its own subtotal, under
 * `name:PARTICIPANT:SCREEN`.
 */
export interface SharedCounter extends Shared {
  readonly value: number
  /** Adds 1, or another whole number, which may be negative. */
  add(amount?: number): Promise<void>
}

const isWhole = (value: unknown): value is number => Number.isSafeInteger(value)

export function sharedCounter(gadget: Gadget, name: string): SharedCounter {
  const shares = sharedMap(gadget, name, isWhole)
  const mine = `${gadget.viewer.id}:${gadget.newId()}`
  return {
    onChange: shares.onChange,
    // Summed as BigInt: a sum of large floats would depend on the order of the entries, which differs between screens.
    get value() {
      return Number([...shares.entries.values()].reduce((sum, share) => sum + BigInt(share), 0n))
    },
    add: (amount = 1) => shares.set(mine, (shares.get(mine) ?? 0) + amount),
  }
}
