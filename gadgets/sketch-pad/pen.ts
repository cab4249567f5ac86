import type { Changes, Gadget } from 'wavehost/sdk'
import { byLayer, type Mark, type Sheet } from './sheet.ts'
import {
  encode,
  HEIGHT,
  MOST_POINTS,
  onSheet,
  type Point,
  type Stroke,
  stepsBetween,
  WIDTH,
} from './stroke.ts'

const ERASER_REACH = 20
/** A smaller move is a tremor, and is not stored. */
const SHORTEST_MOVE = 4
/** So many of the longest strokes fit in one delta. */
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
  wet: { id: string; stroke: Stroke } | undefined
  /** Whether the eraser last met only strokes that the viewer may not erase. */
  wasRefused = false
  private tool: Tool | undefined
  /** For each thing done on this screen, the deltas that take it back. */
  private readonly history: Changes[][] = []
  private gesture: Changes[] = []

  constructor(
    private readonly gadget: Gadget,
    private readonly sheet: Sheet,
  ) {}

  get isDown(): boolean {
    return this.tool !== undefined
  }

  get canUndo(): boolean {
    return this.history.length > 0 || this.sheet.counts.has(this.gadget.viewer.id)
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
    const last = this.wet?.stroke.points.at(-1)
    if (!last || !this.tool || Math.hypot(to.x - last.x, to.y - last.y) < SHORTEST_MOVE) return
    for (const step of stepsBetween(last, to)) {
      if (this.wet?.stroke.points.push(step) !== MOST_POINTS) continue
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
    this.wet = undefined
    this.up()
  }

  /** A stroke that is on its way from someone else is not cleared, since the editor has not seen it. */
  clear(): void {
    this.erase([...this.sheet.marks.values()])
    this.up()
  }

  /** Takes back what was last done on this screen or, failing that, the viewer's topmost stroke. */
  undo(): void {
    this.up()
    const deltas = this.history.pop()
    const own = deltas ? [] : [...this.sheet.marks.values()].filter((mark) => this.isOwn(mark)).sort(byLayer)
    for (const { id } of own.slice(-1)) this.sheet.write(new Map([[`stroke:${id}`, null]]))
    for (const delta of deltas ?? []) this.sheet.write(delta)
  }

  private begin({ ink, size }: Tool, start: Point): void {
    this.wet = { id: this.gadget.newId(), stroke: { layer: 0, ink, size, points: [start] } }
  }

  private save(): void {
    if (!this.wet) return
    const key = `stroke:${this.gadget.viewer.id}:${this.wet.id}`
    const value = encode({ ...this.wet.stroke, layer: this.sheet.nextLayer })
    this.wet = undefined
    this.gesture.push(this.sheet.write(new Map([[key, value]])))
  }

  private eraseAlong(points: Point[]): void {
    const met = [...new Set(points.flatMap((point) => this.sheet.marksNear(point, ERASER_REACH)))]
    this.erase(met)
    if (met.length > 0) this.wasRefused = this.gesture.length === 0
  }

  /** Only its author may delete a stroke's key, so an editor covers it with another. */
  private erase(marks: Mark[]): void {
    const changes = marks
      .map((mark): [string, string | null] =>
        this.isOwn(mark) ? [`stroke:${mark.id}`, null] : [`erased:${mark.id}`, '1'],
      )
      .filter(([key]) => this.gadget.canWrite(key))
    while (changes.length > 0) this.gesture.push(this.sheet.write(new Map(changes.splice(0, KEYS_PER_DELTA))))
  }

  private isOwn({ author }: Mark): boolean {
    return author === this.gadget.viewer.id
  }
}
