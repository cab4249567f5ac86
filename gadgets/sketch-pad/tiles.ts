// The sheet is cut into square tiles, so that erasing and repainting look only at what is nearby.
import { HEIGHT, type Point, type Stroke, WIDTH, widthOf } from './stroke.ts'

export const TILE = 50
const ACROSS = WIDTH / TILE
const DOWN = HEIGHT / TILE
export const ALL_TILES = Array.from({ length: ACROSS * DOWN }, (_, tile) => tile)

/** On the smallest screen, the soft edge of a line reaches this far beyond it. */
const BLUR = 10

export function cornerOf(tile: number): Point {
  return { x: (tile % ACROSS) * TILE, y: Math.floor(tile / ACROSS) * TILE }
}

/** The tiles within `reach` of a line through these points, however it is smoothed. */
export function tilesAlong(points: Point[], reach: number): number[] {
  const tiles = new Set<number>()
  const first = (low: number): number => Math.max(0, Math.floor((low - reach) / TILE))
  const last = (high: number, count: number): number => Math.min(count - 1, Math.floor((high + reach) / TILE))
  points.forEach((b, index) => {
    const a = points[index - 1] ?? b
    const c = points[index + 1] ?? b
    const right = last(Math.max(a.x, b.x, c.x), ACROSS)
    const bottom = last(Math.max(a.y, b.y, c.y), DOWN)
    for (let row = first(Math.min(a.y, b.y, c.y)); row <= bottom; row++)
      for (let column = first(Math.min(a.x, b.x, c.x)); column <= right; column++)
        tiles.add(row * ACROSS + column)
  })
  return [...tiles]
}

export function tilesUnder(stroke: Stroke): number[] {
  return tilesAlong(stroke.points, widthOf(stroke) / 2 + BLUR)
}
