import type { Changes, Gadget } from 'wavehost/sdk'
import { byLayer, type Drawing, type StoredStroke } from './drawing.ts'
import {
  encode,
  HEIGHT,
  MAX_POINTS,
  onSheet,
  type Point,
  type Stroke,
  stepsBetween,
  WIDTH,
} from './stroke.ts'

const ERASER_RADIUS = 20
/** A smaller move is treated as jitter, and is not stored. */
const MIN_MOVE = 4
/** This many strokes of the maximum length fit in one delta. */
const KEYS_PER_DELTA = 600

export interface Tool {
  ink: number
  size: number
  isEraser: boolean
}

/** The viewer's pen: what it draws and erases, and how to take that back. */
export class Pen {
  at: Point = { x: WIDTH / 2, y: HEIGHT / 2 }
  /** The stroke that is being drawn, and is not yet in the state. */
  live: { id: string; stroke: Stroke } | undefined
  /** Whether the eraser last met only strokes that the viewer may not erase. */
  wasRefused = false
  private tool: Tool | undefined
  /** The undo stack: for each gesture on this screen, the deltas that reverse it. */
  private readonly history: Changes[][] = []
  private gesture: Changes[] = []

  constructor(
    private readonly gadget: Gadget,
    private readonly drawing: Drawing,
  ) {}

  get isDown(): boolean {
    return this.tool !== undefined
  }

  get canUndo(): boolean {
    return this.history.length > 0 || this.drawing.counts.has(this.gadget.viewer.id)
  }

  down(tool: Tool): void {
    this.up()
    this.tool = tool
    this.wasRefused = false
    if (tool.isEraser) this.eraseAlong([this.at])
    else this.begin(tool, this.at)
  }

  moveTo(point: Point): void {
    const from = this.at
    const to = onSheet(point)
    this.at = to
    if (this.tool?.isEraser) this.eraseAlong(stepsBetween(from, to))
    const last = this.live?.stroke.points.at(-1)
    if (!last || !this.tool || Math.hypot(to.x - last.x, to.y - last.y) < MIN_MOVE) return
    for (const step of stepsBetween(last, to)) {
      if (this.live?.stroke.points.push(step) !== MAX_POINTS) continue
      this.save()
      this.begin(this.tool, step)
    }
  }

  up(): void {
    this.save()
    if (this.gesture.length > 0) this.history.push(this.gesture)
    this.gesture = []
    this.tool = undefined
  }

  /** Lifts the pen without keeping the stroke. */
  cancel(): void {
    this.live = undefined
    this.up()
  }

  /** Erases the strokes that this screen has. Strokes still in transit from others are kept. */
  clear(): void {
    this.erase([...this.drawing.strokes.values()])
    this.up()
  }

  /** Takes back what was last done on this screen or, failing that, the viewer's topmost stroke. */
  undo(): void {
    this.up()
    const deltas = this.history.pop()
    const own = deltas
      ? []
      : [...this.drawing.strokes.values()].filter((stroke) => this.isOwn(stroke)).sort(byLayer)
    for (const { id } of own.slice(-1)) this.drawing.write(new Map([[`stroke:${id}`, null]]))
    for (const delta of deltas ?? []) this.drawing.write(delta)
  }

  private begin({ ink, size }: Tool, start: Point): void {
    this.live = { id: this.gadget.newId(), stroke: { layer: 0, ink, size, points: [start] } }
  }

  private save(): void {
    if (!this.live) return
    const key = `stroke:${this.gadget.viewer.id}:${this.live.id}`
    const value = encode({ ...this.live.stroke, layer: this.drawing.nextLayer })
    this.live = undefined
    this.gesture.push(this.drawing.write(new Map([[key, value]])))
  }

  private eraseAlong(points: Point[]): void {
    const touched = [...new Set(points.flatMap((point) => this.drawing.strokesNear(point, ERASER_RADIUS)))]
    this.erase(touched)
    if (touched.length > 0) this.wasRefused = this.gesture.length === 0
  }

  /** Only its author may delete a stroke's key, so an editor hides others' strokes by writing `erased:ID`. */
  private erase(strokes: StoredStroke[]): void {
    const changes = strokes
      .map((stroke): [string, string | null] =>
        this.isOwn(stroke) ? [`stroke:${stroke.id}`, null] : [`erased:${stroke.id}`, '1'],
      )
      .filter(([key]) => this.gadget.canWrite(key))
    while (changes.length > 0)
      this.gesture.push(this.drawing.write(new Map(changes.splice(0, KEYS_PER_DELTA))))
  }

  private isOwn({ author }: StoredStroke): boolean {
    return author === this.gadget.viewer.id
  }
}
