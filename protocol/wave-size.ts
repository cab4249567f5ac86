/**
 * The bytes that Yjs's own structures count towards the wave document limit. A write is a value, a run of text, a mark,
 * a node or a tombstone, and a node counts both weights. Each is at least a quarter of its cost in memory, so
 * a full wave of any shape takes at most four times the limit. `test/bench/full-wave.measure.ts` measures that.
 */
export const WEIGHT = { write: 80, node: 144 }

/** From this step on, owners are warned. */
export const NEARLY_FULL_STEP = 80

/** A size in whole hundredths of the limit. Pages are told a wave's size only when it moves to another step. */
export function stepOf(size: number, limit: number): number {
  return Math.floor((100 * size) / limit)
}

/** The room that a page can count on, given the last size that it was told. */
export function roomLeft(size: number, limit: number): number {
  return Math.max(0, ((99 - stepOf(size, limit)) * limit) / 100)
}
