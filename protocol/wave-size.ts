/**
 * The bytes that Yjs's own structures count towards the wave document limit. A write is a value, a run of text, a mark,
 * a node or a tombstone, and a node counts both weights. Each is about a third of its cost in memory, as is text at
 * worst, so a full wave takes about the same memory whatever it holds. `test/bench/full-wave.measure.ts` measures that.
 */
export const WEIGHT = { write: 80, node: 144 }

/** From this share of the limit on, owners are warned. */
export const NEARLY_FULL = 0.8

/** Pages are told a wave's size whenever it passes a multiple of this share of the limit. */
export const SIZE_STEP = 0.01
