import { INKS, type Point, type Stroke, WIDTH, widthOf } from './stroke.ts'

/** The inks of the current theme. */
export function readPalette(): string[] {
  const style = getComputedStyle(document.documentElement)
  return INKS.map((_, ink) => style.getPropertyValue(`--ink-${ink}`))
}

/** `willReadFrequently` keeps a canvas off the GPU, so that all canvases paint identically and copies are cheap. */
export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  return canvas.getContext('2d', { willReadFrequently: true }) as CanvasRenderingContext2D
}

export function clearCanvas(context: CanvasRenderingContext2D): void {
  context.resetTransform()
  context.clearRect(0, 0, context.canvas.width, context.canvas.height)
}

/** Paints a smooth curve through the middles of a stroke's steps. */
export function paint(context: CanvasRenderingContext2D, stroke: Stroke, palette: string[]): void {
  const { points } = stroke
  const first = points[0] as Point
  const scale = context.canvas.width / WIDTH
  context.setTransform(scale, 0, 0, scale, 0, 0)
  context.strokeStyle = palette[stroke.ink] ?? ''
  context.lineWidth = widthOf(stroke)
  context.lineCap = 'round'
  context.lineJoin = 'round'
  context.beginPath()
  // A path of no length is not painted, and a tap should leave a dot.
  context.moveTo(first.x - 0.1, first.y)
  points.forEach(({ x, y }, index) => {
    const next = points[index + 1]
    if (next) context.quadraticCurveTo(x, y, (x + next.x) / 2, (y + next.y) / 2)
    else context.lineTo(x, y)
  })
  context.stroke()
}
