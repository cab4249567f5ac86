// What the workers are asked to build, kept to a size that no participant can blow up.
import {
  Math as CesiumMath,
  PerInstanceColorAppearance,
  PolygonGeometry,
  PolylineColorAppearance,
  PolylineGeometry,
} from '@cesium/engine'
import type { Mark } from '../marks.ts'
import { edgesOf, type Kind, outlineOf, type Path } from '../shapes.ts'
import { reachOf } from '../sphere.ts'
import { positionOf } from './lens.ts'

/** The longest straight piece, in degrees. Cesium's default of 1 would make nine times the triangles. */
const GRAIN = 3
const MOST_PIECES = 300

/** An area's weight goes with its number of triangles. The heaviest has about 30,000, and could have a million. */
const HEAVIEST = 1600
const TOTAL_WEIGHT = 10 * HEAVIEST

function weightOf(path: Path): number {
  return path.length * (reachOf(path) / GRAIN) ** 2
}

/** The areas that can be afforded a filling, oldest first. The rest are drawn as outlines. */
export function fillable(marks: readonly Mark[]): Set<Mark> {
  const chosen = new Set<Mark>()
  let left = TOTAL_WEIGHT
  for (const mark of marks.filter(({ kind, path }) => kind === 'area' && path.length > 2)) {
    const weight = Math.min(HEAVIEST, weightOf(mark.path))
    if (weight > left) continue
    left -= weight
    chosen.add(mark)
  }
  return chosen
}

export function outlineFor(kind: Kind, path: Path): PolylineGeometry {
  const length = edgesOf(kind, path).reduce((sum, edge) => sum + edge, 0)
  return new PolylineGeometry({
    positions: outlineOf(kind, path).map((place) => positionOf(place)),
    width: kind === 'line' ? 4 : 2.5,
    vertexFormat: PolylineColorAppearance.VERTEX_FORMAT,
    granularity: CesiumMath.toRadians(Math.max(GRAIN, length / MOST_PIECES)),
  })
}

export function fillingFor(path: Path): PolygonGeometry {
  return PolygonGeometry.fromPositions({
    positions: path.map((place) => positionOf(place)),
    vertexFormat: PerInstanceColorAppearance.FLAT_VERTEX_FORMAT,
    granularity: CesiumMath.toRadians(GRAIN * Math.sqrt(Math.max(1, weightOf(path) / HEAVIEST))),
  })
}
