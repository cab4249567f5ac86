import { Cartesian2, Color, PointPrimitiveCollection, type Scene } from '@cesium/engine'
import type { Drawable } from '../drawables.ts'
import { Camera, type Pixel, positionOf } from './camera.ts'
import { Captions } from './captions.ts'
import { fillable } from './meshes.ts'
import { SHAPE_COLOUR, ShapePrimitive } from './shape-primitive.ts'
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

function hasDots({ kind, isSelected }: Drawable): boolean {
  return kind === 'point' || isSelected
}

/** Renders drawables on a globe, and hit-tests them. */
export class Globe {
  readonly camera: Camera
  private readonly scene: Scene
  private readonly captions: Captions
  private readonly dots = new PointPrimitiveCollection()
  private readonly primitives = new Map<Drawable['id'], ShapePrimitive>()
  private drawables: readonly Drawable[] = []

  constructor({ surface, captions, credits }: Elements, onStop: () => void) {
    this.scene = createWidget(surface, credits).scene
    this.camera = new Camera(this.scene)
    this.captions = new Captions(captions, this.camera)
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
  onMoveEnd(callback: () => void): () => void {
    return this.scene.camera.moveEnd.addEventListener(callback)
  }

  draw(drawables: readonly Drawable[]): void {
    this.drawables = drawables
    this.drawDots(drawables.filter(hasDots))
    this.drawPrimitives(drawables.filter(({ path }) => path.length > 1))
    this.captions.set(drawables)
    this.scene.requestRender()
  }

  /** The shape within `radius` pixels. A dot takes priority over the line or area that it lies on. */
  hitAt(pixel: Pixel, radius: number): Hit | undefined {
    let nearest: Hit | undefined
    let least = radius
    for (const { id, path } of this.drawables.filter(hasDots)) {
      for (const [vertex, place] of path.entries()) {
        const dot = this.camera.pixelOf(place)
        const gap = dot ? Math.hypot(dot.x - pixel.x, dot.y - pixel.y) : radius
        if (id !== undefined && gap < least) {
          nearest = { id, vertex }
          least = gap
        }
      }
    }
    if (nearest) return nearest
    const id: unknown = this.scene.pick(new Cartesian2(pixel.x, pixel.y), radius + 1, radius + 1)?.id
    return typeof id === 'string' ? { id, vertex: undefined } : undefined
  }

  private drawDots(drawables: readonly Drawable[]): void {
    this.dots.removeAll()
    for (const { path, isSelected } of drawables) {
      const color = isSelected ? Color.WHITE : SHAPE_COLOUR
      const outlineColor = isSelected ? SHAPE_COLOUR : Color.WHITE
      const style = { color, outlineColor, pixelSize: 11, outlineWidth: isSelected ? 3 : 2 }
      for (const place of path)
        this.dots.add({
          ...style,
          position: positionOf(place),
          disableDepthTestDistance: Number.POSITIVE_INFINITY,
        })
    }
  }

  /** Dots skip the depth test, to stay in front of their lines, so those beyond the horizon must be hidden here. */
  private hideFarDots(): void {
    for (let index = 0; index < this.dots.length; index++) {
      const dot = this.dots.get(index)
      dot.show = this.camera.sees(dot.position)
    }
  }

  private drawPrimitives(drawables: readonly Drawable[]): void {
    const ids = new Set(drawables.map(({ id }) => id))
    for (const [id, primitive] of this.primitives) {
      if (ids.has(id)) continue
      this.scene.primitives.remove(primitive)
      this.primitives.delete(id)
    }
    const filled = fillable(drawables)
    for (const drawable of drawables) {
      const primitive: ShapePrimitive =
        this.primitives.get(drawable.id) ?? this.scene.primitives.add(new ShapePrimitive())
      this.primitives.set(drawable.id, primitive)
      primitive.set({ ...drawable, isFilled: filled.has(drawable) })
    }
  }
}
