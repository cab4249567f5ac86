import { Cartesian2, Color, PointPrimitiveCollection, type Scene } from '@cesium/engine'
import type { Mark } from '../marks.ts'
import { Captions } from './captions.ts'
import { Figure, INK } from './figure.ts'
import { Lens, type Pixel, positionOf } from './lens.ts'
import { fillable } from './meshes.ts'
import { createWidget } from './widget.ts'

export interface Elements {
  surface: HTMLElement
  captions: HTMLElement
  credits: HTMLElement
}

/** A shape under the pointer, and which of its vertices if it is one of those. */
export interface Hit {
  id: string
  vertex: number | undefined
}

function hasDots({ kind, isSelected }: Mark): boolean {
  return kind === 'point' || isSelected
}

/** Draws marks on a globe, and says which is where. */
export class Globe {
  readonly lens: Lens
  private readonly scene: Scene
  private readonly captions: Captions
  private readonly dots = new PointPrimitiveCollection()
  private readonly figures = new Map<Mark['id'], Figure>()
  private marks: readonly Mark[] = []

  constructor({ surface, captions, credits }: Elements, onStop: () => void) {
    this.scene = createWidget(surface, credits).scene
    this.lens = new Lens(this.scene)
    this.captions = new Captions(captions, this.lens)
    this.scene.primitives.add(this.dots)
    this.scene.preRender.addEventListener(() => this.hideFarDots())
    this.scene.postRender.addEventListener(() => this.captions.arrange())
    this.scene.canvas.addEventListener('webglcontextlost', onStop)
    this.scene.renderError.addEventListener((_, error: unknown) => {
      console.error(error)
      onStop()
    })
  }

  /** Calls back when the camera has come to rest. Returns a function that stops it. */
  onRest(callback: () => void): () => void {
    return this.scene.camera.moveEnd.addEventListener(callback)
  }

  draw(marks: readonly Mark[]): void {
    this.marks = marks
    this.drawDots(marks.filter(hasDots))
    this.drawFigures(marks.filter(({ path }) => path.length > 1))
    this.captions.set(marks)
    this.scene.requestRender()
  }

  /** What is within `reach` pixels. A dot comes before the line or area that it lies on. */
  hitAt(pixel: Pixel, reach: number): Hit | undefined {
    let nearest: Hit | undefined
    let least = reach
    for (const { id, path } of this.marks.filter(hasDots)) {
      for (const [vertex, place] of path.entries()) {
        const dot = this.lens.pixelOf(place)
        const gap = dot ? Math.hypot(dot.x - pixel.x, dot.y - pixel.y) : reach
        if (id !== undefined && gap < least) {
          nearest = { id, vertex }
          least = gap
        }
      }
    }
    if (nearest) return nearest
    const id: unknown = this.scene.pick(new Cartesian2(pixel.x, pixel.y), reach + 1, reach + 1)?.id
    return typeof id === 'string' ? { id, vertex: undefined } : undefined
  }

  private drawDots(marks: readonly Mark[]): void {
    this.dots.removeAll()
    for (const { path, isSelected } of marks) {
      const color = isSelected ? Color.WHITE : INK
      const outlineColor = isSelected ? INK : Color.WHITE
      const style = { color, outlineColor, pixelSize: 11, outlineWidth: isSelected ? 3 : 2 }
      for (const place of path)
        this.dots.add({
          ...style,
          position: positionOf(place),
          disableDepthTestDistance: Number.POSITIVE_INFINITY,
        })
    }
  }

  /** Dots are drawn in front of the lines that meet at them, and so would show through the globe too. */
  private hideFarDots(): void {
    for (let index = 0; index < this.dots.length; index++) {
      const dot = this.dots.get(index)
      dot.show = this.lens.sees(dot.position)
    }
  }

  private drawFigures(marks: readonly Mark[]): void {
    const ids = new Set(marks.map(({ id }) => id))
    for (const [id, figure] of this.figures) {
      if (ids.has(id)) continue
      this.scene.primitives.remove(figure)
      this.figures.delete(id)
    }
    const filled = fillable(marks)
    for (const mark of marks) {
      const figure: Figure = this.figures.get(mark.id) ?? this.scene.primitives.add(new Figure())
      this.figures.set(mark.id, figure)
      figure.set({ ...mark, isFilled: filled.has(mark) })
    }
  }
}
