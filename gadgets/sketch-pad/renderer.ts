import type { Gadget } from 'wavehost/sdk'
import type { Drawing } from './drawing.ts'
import { clearCanvas, contextOf, paint, readPalette } from './paint.ts'
import type { Pen } from './pen.ts'
import { KEEPALIVE_MS, penMessage, RemoteStrokes } from './remote-strokes.ts'
import { HEIGHT, WIDTH } from './stroke.ts'
import { StrokeCanvas } from './stroke-canvas.ts'

/** Beyond this, more pixels cost time and show nothing more. */
const MAX_CANVAS_WIDTH = 2000

/** Keeps two canvases up to date: the finished strokes, and an overlay with the strokes that are still being drawn. */
export class Renderer {
  private readonly strokeCanvas: StrokeCanvas
  private readonly overlay: CanvasRenderingContext2D
  private readonly others: RemoteStrokes
  private palette: string[] = []
  private isScheduled = false
  private shouldBroadcast = false

  constructor(
    private readonly gadget: Gadget,
    drawing: Drawing,
    private readonly pen: Pen,
    private readonly surface: HTMLElement,
  ) {
    const [below, above] = surface.querySelectorAll('canvas')
    this.strokeCanvas = new StrokeCanvas(below as HTMLCanvasElement, drawing)
    this.overlay = contextOf(above as HTMLCanvasElement)
    this.others = new RemoteStrokes(gadget, drawing, () => this.schedule())
    drawing.listeners.add(() => this.schedule())
    setInterval(() => pen.live && this.showPen(), KEEPALIVE_MS)
    new ResizeObserver(() => this.fit()).observe(surface)
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.fit())
    this.watchPixelRatio()
  }

  /** Shows the viewer's pen, here and to others, in the next frame. */
  showPen(): void {
    this.shouldBroadcast = true
    this.schedule()
  }

  hidePen(): void {
    this.shouldBroadcast = false
    this.gadget.broadcast(null)
  }

  private watchPixelRatio(): void {
    this.fit()
    const ratio = matchMedia(`(resolution: ${devicePixelRatio}dppx)`)
    ratio.addEventListener('change', () => this.watchPixelRatio(), { once: true })
  }

  private fit(): void {
    const width = Math.max(
      4,
      Math.min(MAX_CANVAS_WIDTH, Math.round(this.surface.clientWidth * devicePixelRatio)),
    )
    const height = Math.round((width * HEIGHT) / WIDTH)
    this.palette = readPalette()
    Object.assign(this.overlay.canvas, { width, height })
    this.strokeCanvas.restart(width, height, this.palette)
    this.schedule()
  }

  private schedule(): void {
    if (!this.isScheduled) requestAnimationFrame(() => this.drawFrame())
    this.isScheduled = true
  }

  private drawFrame(): void {
    this.isScheduled = false
    if (this.shouldBroadcast) this.gadget.broadcast(penMessage(this.pen))
    this.shouldBroadcast = false
    clearCanvas(this.overlay)
    for (const stroke of this.others.strokes) paint(this.overlay, stroke, this.palette)
    if (this.pen.live) paint(this.overlay, this.pen.live.stroke, this.palette)
    const isBusy = this.strokeCanvas.advance()
    if (this.surface.ariaBusy !== String(isBusy)) this.surface.ariaBusy = String(isBusy)
    if (isBusy) this.schedule()
  }
}
