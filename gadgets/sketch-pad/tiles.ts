// The sheet is cut into square tiles, so that erasing and repainting look only at what is nearby.
import { HEIGHT, type Point, type Stroke, WIDTH, widthOf } from './stroke.ts'

export const TILE = 50
const TILE_COLUMNS = WIDTH / TILE
const TILE_ROWS = HEIGHT / TILE
export const ALL_TILES = Array.from({ length: TILE_COLUMNS * TILE_ROWS }, (_, tile) => tile)

/** On the smallest screen, antialiasing extends a line by this many sheet units. */
const BLUR = 10

export function cornerOf(tile: number): Point {
  return { x: (tile % TILE_COLUMNS) * TILE, y: Math.floor(tile / TILE_COLUMNS) * TILE }
}

/** The tiles within `radius` of a line through these points, however it is smoothed. */
export function tilesAlong(points: Point[], radius: number): number[] {
  const tiles = new Set<number>()
  const first = (low: number): number => Math.max(0, Math.floor((low - radius) / TILE))
  const last = (high: number, count: number): number =>
    Math.min(count - 1, Math.floor((high + radius) / TILE))
  points.forEach((b, index) => {
    const a = points[index - 1] ?? b
    const c = points[index + 1] ?? b
    const right = last(Math.max(a.x, b.x, c.x), TILE_COLUMNS)
    const bottom = last(Math.max(a.y, b.y, c.y), TILE_ROWS)
    for (let row = first(Math.min(a.y, b.y, c.y)); row <= bottom; row++)
      for (let column = first(Math.min(a.x, b.x, c.x)); column <= right; column++)
        tiles.add(row * TILE_COLUMNS + column)
  })
  return [...tiles]
}

export function tilesUnder(stroke: Stroke): number[] {
  return tilesAlong(stroke.points, widthOf(stroke) / 2 + BLUR)
}
