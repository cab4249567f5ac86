// The geometry that Cesium's workers build, bounded in size whatever a participant writes.
import {
  Math as CesiumMath,
  PerInstanceColorAppearance,
  PolygonGeometry,
  PolylineColorAppearance,
  PolylineGeometry,
} from '@cesium/engine'
import type { Drawable } from '../drawables.ts'
import { edgesOf, type Kind, outlineOf, type Path } from '../shapes.ts'
import { radiusOf } from '../sphere.ts'
import { positionOf } from './camera.ts'

/** The longest straight segment, in degrees. Cesium's default of 1 would make nine times the triangles. */
const GRANULARITY = 3
const MAX_SEGMENTS = 300

/** An area's cost is proportional to its triangles. This cap allows about 30,000, where there could be a million. */
const MAX_AREA_COST = 1600
const MAX_TOTAL_COST = 10 * MAX_AREA_COST

function costOf(path: Path): number {
  return path.length * (radiusOf(path) / GRANULARITY) ** 2
}

/** The areas whose fill fits in the total budget, oldest first. The rest are drawn as outlines. */
export function fillable(drawables: readonly Drawable[]): Set<Drawable> {
  const chosen = new Set<Drawable>()
  let left = MAX_TOTAL_COST
  for (const drawable of drawables.filter(({ kind, path }) => kind === 'area' && path.length > 2)) {
    const cost = Math.min(MAX_AREA_COST, costOf(drawable.path))
    if (cost > left) continue
    left -= cost
    chosen.add(drawable)
  }
  return chosen
}

export function outlineFor(kind: Kind, path: Path): PolylineGeometry {
  const length = edgesOf(kind, path).reduce((sum, edge) => sum + edge, 0)
  return new PolylineGeometry({
    positions: outlineOf(kind, path).map((place) => positionOf(place)),
    width: kind === 'line' ? 4 : 2.5,
    vertexFormat: PolylineColorAppearance.VERTEX_FORMAT,
    granularity: CesiumMath.toRadians(Math.max(GRANULARITY, length / MAX_SEGMENTS)),
  })
}

export function fillingFor(path: Path): PolygonGeometry {
  return PolygonGeometry.fromPositions({
    positions: path.map((place) => positionOf(place)),
    vertexFormat: PerInstanceColorAppearance.FLAT_VERTEX_FORMAT,
    granularity: CesiumMath.toRadians(GRANULARITY * Math.sqrt(Math.max(1, costOf(path) / MAX_AREA_COST))),
  })
}
