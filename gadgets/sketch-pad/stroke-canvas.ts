import { byLayer, type Drawing, type StoredStroke } from './drawing.ts'
import { clearCanvas, contextOf, paint } from './paint.ts'
import { WIDTH } from './stroke.ts'
import { ALL_TILES, cornerOf, TILE } from './tiles.ts'

/** What one frame may spend on repainting. */
const BUDGET_MS = 5
const POINTS_BETWEEN_CHECKS = 200
/** More new strokes than this in one frame are left to a repaint. */
const MAX_DIRECT_PAINTS = 8

interface Repaint {
  tiles: number[]
  /** Bottom first. */
  strokes: StoredStroke[]
  done: number
}

/**
 * The finished strokes, on a canvas that is kept from frame to frame. A new stroke is painted on top. Any other change
 * marks tiles as dirty, and those are repainted offscreen, a little in each frame, and then copied in.
 */
export class StrokeCanvas {
  private readonly onscreen: CanvasRenderingContext2D
  private readonly offscreen = contextOf(document.createElement('canvas'))
  private readonly dirtyTiles = new Set<number>()
  private palette: string[] = []
  private newStrokes: StoredStroke[] = []
  private top: StoredStroke | undefined
  private repaint: Repaint | undefined

  constructor(
    canvas: HTMLCanvasElement,
    private readonly drawing: Drawing,
  ) {
    this.onscreen = contextOf(canvas)
    for (const stroke of drawing.strokes.values()) this.updateTop(stroke)
    drawing.listeners.add((stroke, isAdded) => {
      const paintsDirectly = isAdded && this.newStrokes.length < MAX_DIRECT_PAINTS
      const isOnTop = isAdded && this.updateTop(stroke)
      if (paintsDirectly) this.newStrokes.push(stroke)
      if (!paintsDirectly || !isOnTop) this.invalidate(stroke.tiles)
    })
  }

  /** The old picture stays, stretched, until the new one is ready. */
  restart(width: number, height: number, palette: string[]): void {
    Object.assign(this.offscreen.canvas, { width, height })
    this.palette = palette
    this.repaint = undefined
    this.invalidate(ALL_TILES)
  }

  /** Does a frame's share of the work, and returns whether any is left. */
  advance(): boolean {
    for (const stroke of this.newStrokes.splice(0)) {
      if (this.drawing.strokes.get(stroke.id) !== stroke) continue
      paint(this.onscreen, stroke, this.palette)
      this.repaint?.strokes.push(stroke)
    }
    if (!this.repaint && this.dirtyTiles.size > 0) {
      this.repaint = {
        tiles: [...this.dirtyTiles],
        strokes: this.drawing.strokesIn(this.dirtyTiles).sort(byLayer),
        done: 0,
      }
      this.dirtyTiles.clear()
      clearCanvas(this.offscreen)
    }
    if (this.repaint && this.continueRepaint(this.repaint)) {
      this.copy(this.repaint.tiles)
      this.repaint = undefined
    }
    return this.repaint !== undefined || this.dirtyTiles.size > 0
  }

  /** Tracks the topmost stroke, and returns whether it is this one. */
  private updateTop(stroke: StoredStroke): boolean {
    if (!this.top || byLayer(this.top, stroke) < 0) this.top = stroke
    return this.top === stroke
  }

  private invalidate(tiles: number[]): void {
    for (const tile of tiles) this.dirtyTiles.add(tile)
  }

  /** Paints until the frame's time budget is spent, and returns whether the repaint is complete. */
  private continueRepaint(repaint: Repaint): boolean {
    const deadline = performance.now() + BUDGET_MS
    let points = 0
    while (repaint.done < repaint.strokes.length) {
      const stroke = repaint.strokes[repaint.done++] as StoredStroke
      paint(this.offscreen, stroke, this.palette)
      points += stroke.points.length
      if (points < POINTS_BETWEEN_CHECKS) continue
      points = 0
      // A canvas defers drawing until it is read, so this read makes the elapsed time include the drawing.
      this.offscreen.getImageData(0, 0, 1, 1)
      if (performance.now() > deadline) return false
    }
    return true
  }

  private copy(tiles: number[]): void {
    const { onscreen } = this
    const { width, height } = this.offscreen.canvas
    if (onscreen.canvas.width !== width || onscreen.canvas.height !== height)
      Object.assign(onscreen.canvas, { width, height })
    // Edges fall on whole pixels, or seams would show.
    const pixel = (units: number): number => Math.round((units * width) / WIDTH)
    onscreen.save()
    onscreen.resetTransform()
    onscreen.beginPath()
    for (const { x, y } of tiles.map(cornerOf))
      onscreen.rect(pixel(x), pixel(y), pixel(x + TILE) - pixel(x), pixel(y + TILE) - pixel(y))
    onscreen.clip()
    clearCanvas(onscreen)
    onscreen.drawImage(this.offscreen.canvas, 0, 0)
    onscreen.restore()
  }
}
