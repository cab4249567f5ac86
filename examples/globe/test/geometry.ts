// What a hostile participant might write. A path that JSON.stringify cannot produce is given as text.
import type { Kind, Path } from '../src/shapes.ts'

/** Vertices on a parallel, so many degrees apart. */
export function ring(count: number, step: number, latitude: number): Path {
  return Array.from({ length: count }, (_, index) => [((index * step) % 360) - 180, latitude])
}

// biome-ignore format: One case a line.
export const AWKWARD: Array<[name: string, kind: Kind, path: Path]> = [
  ['round a pole', 'area', ring(4, 90, 70)],
  ['over the antimeridian', 'area', [[170, 10], [-170, 10], [-170, -10], [170, -10]]],
  ['with a corner on a pole', 'area', [[0, -90], [0, -70], [60, -70]]],
  ['crossing itself', 'area', [[-120, 20], [-100, 40], [-100, 20], [-120, 40]]],
  ['with 100 crossing edges', 'area', ring(100, 176.4, -40)],
  ['with no inside', 'area', [[100, 0], [110, 0], [120, 0]]],
  ['there and back', 'line', [[80, 40], [90, 40], [80, 40]]],
  ['through a pole', 'line', [[0, -60], [180, -60]]],
]

// biome-ignore format: One case a line.
export const UNDRAWABLE: Array<[name: string, kind: string, path: unknown]> = [
  ['NaN', 'point', '[[NaN,0]]'],
  ['infinite', 'point', '[[1e999,0]]'],
  ['out of range', 'line', [[0, 0], [10, 91]]],
  ['not numbers', 'point', [['1', null]]],
  ['empty', 'point', []],
  ['two points', 'point', [[0, 0], [1, 1]]],
  ['too short', 'area', [[0, 0], [1, 1]]],
  ['antipodal', 'line', [[0, 0], [180, 0]]],
  ['repeated', 'line', [[5, 5], [5, 5]]],
  ['one pole twice', 'line', [[0, 90], [90, 90]]],
  ['half the world', 'area', ring(4, 90, 0)],
  ['100,000 vertices', 'line', ring(100_000, 1, 0)],
  ['__proto__', 'constructor', [[0, 0]]],
]
