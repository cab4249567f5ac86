import type { Gadget } from 'wavehost/sdk'
import { contextOf, paint, readPalette, wipe } from './brush.ts'
import { newsOf, REMIND_EVERY_MS, WetStrokes } from './live.ts'
import type { Pen } from './pen.ts'
import { Picture } from './picture.ts'
import type { Sheet } from './sheet.ts'
import { HEIGHT, WIDTH } from './stroke.ts'

/** Beyond this, more pixels cost time and show nothing more. */
const WIDEST_CANVAS = 2000

/** Keeps two canvases up to date: the picture, and over it the strokes that are still being drawn. */
export class Easel {
  private readonly picture: Picture
  private readonly overlay: CanvasRenderingContext2D
  private readonly others: WetStrokes
  private palette: string[] = []
  private isScheduled = false
  private hasNews = false

  constructor(
    private readonly gadget: Gadget,
    sheet: Sheet,
    private readonly pen: Pen,
    private readonly paper: HTMLElement,
  ) {
    const [below, above] = paper.querySelectorAll('canvas')
    this.picture = new Picture(below as HTMLCanvasElement, sheet)
    this.overlay = contextOf(above as HTMLCanvasElement)
    this.others = new WetStrokes(gadget, sheet, () => this.schedule())
    sheet.listeners.add(() => this.schedule())
    setInterval(() => pen.wet && this.showPen(), REMIND_EVERY_MS)
    new ResizeObserver(() => this.fit()).observe(paper)
    matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => this.fit())
    this.followPixelRatio()
  }

  /** Shows the viewer's pen, here and to others, in the next frame. */
  showPen(): void {
    this.hasNews = true
    this.schedule()
  }

  hidePen(): void {
    this.hasNews = false
    this.gadget.broadcast(null)
  }

  private followPixelRatio(): void {
    this.fit()
    const ratio = matchMedia(`(resolution: ${devicePixelRatio}dppx)`)
    ratio.addEventListener('change', () => this.followPixelRatio(), { once: true })
  }

  private fit(): void {
    const width = Math.max(4, Math.min(WIDEST_CANVAS, Math.round(this.paper.clientWidth * devicePixelRatio)))
    const height = Math.round((width * HEIGHT) / WIDTH)
    this.palette = readPalette()
    Object.assign(this.overlay.canvas, { width, height })
    this.picture.restart(width, height, this.palette)
    this.schedule()
  }

  private schedule(): void {
    if (!this.isScheduled) requestAnimationFrame(() => this.drawFrame())
    this.isScheduled = true
  }

  private drawFrame(): void {
    this.isScheduled = false
    if (this.hasNews) this.gadget.broadcast(newsOf(this.pen))
    this.hasNews = false
    wipe(this.overlay)
    for (const stroke of this.others.strokes) paint(this.overlay, stroke, this.palette)
    if (this.pen.wet) paint(this.overlay, this.pen.wet.stroke, this.palette)
    const isBusy = this.picture.advance()
    if (this.paper.ariaBusy !== String(isBusy)) this.paper.ariaBusy = String(isBusy)
    if (isBusy) this.schedule()
  }
}
