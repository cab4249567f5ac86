// A stroke, and its form in the state: `LAYER,INK,SIZE,X,Y,STEPS`, with two characters for each step of the pen.

/** The size of the sheet, the coordinate space of strokes, which is the same on every screen. */
export const WIDTH = 1600
export const HEIGHT = 1200

export const INKS = ['Plain', 'Blue', 'Green', 'Orange', 'Red', 'Purple'] as const
export const SIZES = [
  { name: 'Thin', width: 6 },
  { name: 'Medium', width: 14 },
  { name: 'Thick', width: 36 },
] as const

/** The length and number of steps are limited, which bounds what any value can cost to index and to paint. */
const MAX_STEP = 31
export const MAX_POINTS = 1000

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_'
const FORM = /^(\d{1,15}),(\d),(\d),(\d{1,4}),(\d{1,4}),((?:\w\w){0,999})$/

export interface Point {
  x: number
  y: number
}

export interface Stroke {
  /** Higher layers are painted later. */
  layer: number
  ink: number
  size: number
  /** Whole numbers on the sheet. There is at least one. */
  points: Point[]
}

export function widthOf({ size }: Stroke): number {
  return SIZES[size]?.width ?? 0
}

/** Rounds a point, and clamps it to the sheet. */
export function onSheet({ x, y }: Point): Point {
  return { x: Math.round(Math.max(0, Math.min(x, WIDTH))), y: Math.round(Math.max(0, Math.min(y, HEIGHT))) }
}

/** The points after `from` that lead to `to` in steps that a stroke can hold. */
export function stepsBetween(from: Point, to: Point): Point[] {
  const dx = to.x - from.x
  const dy = to.y - from.y
  const length = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy)) / (MAX_STEP - 1))
  return Array.from({ length }, (_, step) =>
    onSheet({ x: from.x + (dx * (step + 1)) / length, y: from.y + (dy * (step + 1)) / length }),
  )
}

export function encode({ layer, ink, size, points }: Stroke): string {
  const steps = points.slice(1).map(({ x, y }, index) => {
    const last = points[index] as Point
    return DIGITS.charAt(x - last.x + MAX_STEP) + DIGITS.charAt(y - last.y + MAX_STEP)
  })
  return [layer, ink, size, points[0]?.x, points[0]?.y, steps.join('')].join()
}

export function decode(text: string): Stroke | undefined {
  const match = FORM.exec(text)
  if (!match) return undefined
  const [layer = 0, ink = 0, size = 0, x = 0, y = 0] = match.slice(1, 6).map(Number)
  if (!INKS[ink] || !SIZES[size]) return undefined
  const steps = match[6] ?? ''
  const points = [onSheet({ x, y })]
  const stepAt = (index: number): number => DIGITS.indexOf(steps.charAt(index)) - MAX_STEP
  for (let index = 0; index < steps.length; index += 2) {
    const last = points.at(-1) as Point
    points.push(onSheet({ x: last.x + stepAt(index), y: last.y + stepAt(index + 1) }))
  }
  return { layer, ink, size, points }
}

/** Whether any part of the stroke is within `radius` of a point. */
export function touches(stroke: Stroke, { x, y }: Point, radius: number): boolean {
  return stroke.points.some((from, index) => {
    const to = stroke.points[index + 1] ?? from
    const dx = to.x - from.x
    const dy = to.y - from.y
    const along = Math.max(0, Math.min(1, ((x - from.x) * dx + (y - from.y) * dy) / (dx * dx + dy * dy || 1)))
    return Math.hypot(from.x + along * dx - x, from.y + along * dy - y) <= radius + widthOf(stroke) / 2
  })
}
