import { checkLimit, type Limits, overLimit } from './limits.ts'
import { byteLength, type Delta, sizeOfEntry } from './state.ts'

/** An entry takes at least this much memory, however short it is. */
const MIN_ENTRY_BYTES = 64

function sizeOf(state: ReadonlyMap<string, string>): number {
  let size = 0
  for (const [key, value] of state) size += Math.max(MIN_ENTRY_BYTES, sizeOfEntry(key, value))
  return size
}

/**
 * Anyone may write their own private state, whatever their role, so only sizes are checked. A state that is over the
 * limit already may change if it does not grow. After a refusal, the state must be thrown away.
 */
export function applyPrivateDelta(state: Map<string, string>, delta: Delta, limits: Limits): void {
  const allowed = Math.max(limits.private, sizeOf(state))
  for (const [key, value] of delta) if (value === null) state.delete(key)
  for (const [key, value] of delta) {
    if (value === null) continue
    checkLimit(limits, 'key', byteLength(key))
    if (state.set(key, value).size * MIN_ENTRY_BYTES > allowed) break
  }
  if (sizeOf(state) > allowed) throw overLimit(limits, 'private')
}
