// Validates shapes and applies moves to them. An invalid shape never reaches Cesium.
import { is } from 'wavehost/sdk'
import { distance, isPlace, middleOf, type Place, radiusOf, rotated } from './sphere.ts'

export const KINDS = ['point', 'line', 'area'] as const
export type Kind = (typeof KINDS)[number]

export type Path = readonly Place[]

export const MAX_VERTICES = 100
export const MIN_VERTICES: Record<Kind, number> = { point: 1, line: 2, area: 3 }

/** In degrees. An edge of no length has no direction, and one between antipodes has every direction. */
const MIN_EDGE = 1e-4
const MAX_EDGE = 170

/** In degrees. Within one hemisphere it is clear which side of an outline is the inside. */
const MAX_RADIUS = 80

/** Moves one vertex to a place or, without a vertex, the middle of the whole shape. It is idempotent. */
export interface Move {
  id: string
  vertex: number | undefined
  to: Place
}

export const isMove = is.object({ id: is.string, vertex: is.optional(is.number), to: isPlace })

export function isPath(value: unknown): value is Path {
  return Array.isArray(value) && value.length <= MAX_VERTICES && value.every(isPlace)
}

/** The vertices in the order of drawing, which for an area ends where it began. */
export function outlineOf(kind: Kind, path: Path): Path {
  return kind === 'area' && path.length > 2 ? [...path, ...path.slice(0, 1)] : path
}

/** The lengths of the edges, in degrees. */
export function edgesOf(kind: Kind, path: Path): number[] {
  const outline = outlineOf(kind, path)
  return outline.slice(1).map((place, index) => distance(outline[index] ?? place, place))
}

/** Why these vertices cannot be, or be the start of, a shape of this kind. */
export function validationError(kind: Kind, path: Path): string | undefined {
  if (path.length > (kind === 'point' ? 1 : MAX_VERTICES)) return `This ${kind} can have no more corners.`
  const edges = edgesOf(kind, path)
  if (edges.some((edge) => edge < MIN_EDGE)) return 'There is a corner there already.'
  if (edges.some((edge) => edge > MAX_EDGE))
    return 'That is too far from the next corner. Pick a nearer place.'
  if (kind === 'area' && radiusOf(path) > MAX_RADIUS) return 'An area must fit on one side of the globe.'
  return undefined
}

export function moved(path: Path, { vertex, to }: Move): Path {
  if (vertex !== undefined) return path.map((place, index) => (index === vertex ? to : place))
  const middle = middleOf(path)
  return path.map((place) => rotated(place, middle, to))
}
