// Geometry on a sphere, done with vectors so that the poles and the antimeridian are nothing special.

/** In degrees. */
export type Place = readonly [longitude: number, latitude: number]

type Vector = readonly [x: number, y: number, z: number]

const DEGREE = Math.PI / 180

export function isPlace(value: unknown): value is Place {
  if (!Array.isArray(value) || value.length !== 2 || !value.every(Number.isFinite)) return false
  return Math.abs(value[0]) <= 180 && Math.abs(value[1]) <= 90
}

function vectorOf([longitude, latitude]: Place): Vector {
  const east = longitude * DEGREE
  const north = latitude * DEGREE
  return [Math.cos(north) * Math.cos(east), Math.cos(north) * Math.sin(east), Math.sin(north)]
}

/** The place in a vector's direction, to about a metre. */
function placeOf([x, y, z]: Vector): Place {
  const degrees = (radians: number): number => Math.round((radians / DEGREE) * 1e5) / 1e5 || 0
  return [degrees(Math.atan2(y, x)), degrees(Math.atan2(z, Math.hypot(x, y)))]
}

/** The same place, with its numbers in range and rounded. */
export function normalised(place: Place): Place {
  return placeOf(vectorOf(place))
}

/** In degrees of a great circle. */
export function distance(from: Place, to: Place): number {
  const [a, b, c] = vectorOf(from)
  const [x, y, z] = vectorOf(to)
  return (2 * Math.asin(Math.min(1, Math.hypot(a - x, b - y, c - z) / 2))) / DEGREE
}

/** Places that are spread evenly round the globe have no middle, so the first stands in for it. */
export function middleOf(places: readonly Place[]): Place {
  const sum = places.map(vectorOf).reduce(([a, b, c], [x, y, z]) => [a + x, b + y, c + z], [0, 0, 0])
  return Math.hypot(...sum) < 1e-3 ? (places[0] ?? [0, 0]) : placeOf(sum)
}

/** How far the farthest place is from the middle, in degrees. */
export function radiusOf(places: readonly Place[]): number {
  const middle = middleOf(places)
  return Math.max(...places.map((place) => distance(middle, place)))
}

/** Where a place ends up when the globe is turned, north still up, so that `from` comes to lie on `to`. */
export function rotated([longitude, latitude]: Place, from: Place, to: Place): Place {
  const [x, y, z] = vectorOf([longitude - from[0], latitude])
  const tilt = (to[1] - from[1]) * DEGREE
  const [east, north] = placeOf([
    x * Math.cos(tilt) - z * Math.sin(tilt),
    y,
    x * Math.sin(tilt) + z * Math.cos(tilt),
  ])
  return normalised([east + to[0], north])
}
