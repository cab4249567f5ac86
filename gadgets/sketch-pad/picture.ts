import { contextOf, paint, wipe } from './brush.ts'
import { byLayer, type Mark, type Sheet } from './sheet.ts'
import { WIDTH } from './stroke.ts'
import { ALL_TILES, cornerOf, TILE } from './tiles.ts'

/** What one frame may spend on repainting. */
const BUDGET_MS = 5
const POINTS_BETWEEN_CHECKS = 200
/** More new strokes than this in one frame are left to a repaint. */
const MOST_AT_ONCE = 8

interface Repaint {
  tiles: number[]
  /** Bottom first. */
  marks: Mark[]
  done: number
}

/**
 * The finished strokes, on a canvas that is kept from frame to frame. A new stroke is painted over it. Any other
 * change spoils some tiles, which are painted again out of sight, a little in each frame, and then copied in.
 */
export class Picture {
  private readonly shown: CanvasRenderingContext2D
  private readonly spare = contextOf(document.createElement('canvas'))
  private readonly spoiled = new Set<number>()
  private palette: string[] = []
  private fresh: Mark[] = []
  private top: Mark | undefined
  private repaint: Repaint | undefined

  constructor(
    canvas: HTMLCanvasElement,
    private readonly sheet: Sheet,
  ) {
    this.shown = contextOf(canvas)
    for (const mark of sheet.marks.values()) this.raise(mark)
    sheet.listeners.add((mark, isAdded) => {
      const isQuick = isAdded && this.fresh.length < MOST_AT_ONCE
      const isOnTop = isAdded && this.raise(mark)
      if (isQuick) this.fresh.push(mark)
      if (!isQuick || !isOnTop) this.spoil(mark.tiles)
    })
  }

  /** The old picture stays, stretched, until the new one is ready. */
  restart(width: number, height: number, palette: string[]): void {
    Object.assign(this.spare.canvas, { width, height })
    this.palette = palette
    this.repaint = undefined
    this.spoil(ALL_TILES)
  }

  /** Does a frame's share of the work, and returns whether any is left. */
  advance(): boolean {
    for (const mark of this.fresh.splice(0)) {
      if (this.sheet.marks.get(mark.id) !== mark) continue
      paint(this.shown, mark, this.palette)
      this.repaint?.marks.push(mark)
    }
    if (!this.repaint && this.spoiled.size > 0) {
      this.repaint = {
        tiles: [...this.spoiled],
        marks: this.sheet.marksIn(this.spoiled).sort(byLayer),
        done: 0,
      }
      this.spoiled.clear()
      wipe(this.spare)
    }
    if (this.repaint && this.carryOn(this.repaint)) {
      this.copy(this.repaint.tiles)
      this.repaint = undefined
    }
    return this.repaint !== undefined || this.spoiled.size > 0
  }

  /** Returns whether the mark is above all that came before it. */
  private raise(mark: Mark): boolean {
    if (!this.top || byLayer(this.top, mark) < 0) this.top = mark
    return this.top === mark
  }

  private spoil(tiles: number[]): void {
    for (const tile of tiles) this.spoiled.add(tile)
  }

  /** Returns whether it got to the end. */
  private carryOn(repaint: Repaint): boolean {
    const deadline = performance.now() + BUDGET_MS
    let points = 0
    while (repaint.done < repaint.marks.length) {
      const mark = repaint.marks[repaint.done++] as Mark
      paint(this.spare, mark, this.palette)
      points += mark.points.length
      if (points < POINTS_BETWEEN_CHECKS) continue
      points = 0
      // A canvas puts its work off until it is read, and the clock would not see it.
      this.spare.getImageData(0, 0, 1, 1)
      if (performance.now() > deadline) return false
    }
    return true
  }

  private copy(tiles: number[]): void {
    const { shown } = this
    const { width, height } = this.spare.canvas
    if (shown.canvas.width !== width || shown.canvas.height !== height)
      Object.assign(shown.canvas, { width, height })
    // Edges fall on whole pixels, or seams would show.
    const pixel = (units: number): number => Math.round((units * width) / WIDTH)
    shown.save()
    shown.resetTransform()
    shown.beginPath()
    for (const { x, y } of tiles.map(cornerOf))
      shown.rect(pixel(x), pixel(y), pixel(x + TILE) - pixel(x), pixel(y + TILE) - pixel(y))
    shown.clip()
    wipe(shown)
    shown.drawImage(this.spare.canvas, 0, 0)
    shown.restore()
  }
}
