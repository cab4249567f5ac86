import {
  Color,
  ColorGeometryInstanceAttribute,
  GeometryInstance,
  PerInstanceColorAppearance,
  PolygonGeometry,
  PolylineColorAppearance,
  Primitive,
} from '@cesium/engine'
import type { Drawable } from '../drawables.ts'
import { fillingFor, outlineFor } from './meshes.ts'

export const SHAPE_COLOUR = Color.fromCssColorString('#c2185b')

interface BuildRequest extends Drawable {
  isFilled: boolean
}

/** Cesium passes `update` the state of the frame, which its types leave out. */
type Part = Primitive & { update(frameState: unknown): void }

function partsOf({ id, kind, path, followsPointer, isFilled }: BuildRequest): Part[] {
  return [outlineFor(kind, path), ...(isFilled ? [fillingFor(path)] : [])].map((geometry) => {
    const isFill = geometry instanceof PolygonGeometry
    const color = ColorGeometryInstanceAttribute.fromColor(
      isFill ? SHAPE_COLOUR.withAlpha(0.3) : SHAPE_COLOUR,
    )
    return new Primitive({
      geometryInstances: new GeometryInstance({ id, geometry, attributes: { color } }),
      appearance: isFill
        ? new PerInstanceColorAppearance({ flat: true })
        : new PolylineColorAppearance({ translucent: false }),
      asynchronous: !followsPointer,
      show: false,
    })
  })
}

/**
 * A line or an area, as a primitive of Cesium's scene. It shows its last geometry until the workers have built
 * the next, and asks them for one at a time, so that a fast drag neither flickers nor queues up work.
 */
export class ShapePrimitive {
  private shown: Part[] = []
  private building: Part[] | undefined
  private waiting: BuildRequest | undefined
  private signature = ''

  set(request: BuildRequest): void {
    const signature = `${request.kind} ${request.isFilled} ${request.path}`
    if (signature !== this.signature) this.waiting = request
    this.signature = signature
  }

  update(frameState: unknown): void {
    if (this.building?.every((part) => part.ready)) {
      for (const part of this.shown) part.destroy()
      for (const part of this.building) part.show = true
      this.shown = this.building
      this.building = undefined
    }
    if (this.waiting && !this.building) {
      this.building = partsOf(this.waiting)
      this.waiting = undefined
    }
    this.shown = this.shown.filter((part) => tryUpdate(part, frameState))
    this.building = this.building?.filter((part) => tryUpdate(part, frameState))
  }

  isDestroyed(): boolean {
    return false
  }

  destroy(): void {
    for (const part of [...this.shown, ...(this.building ?? [])]) part.destroy()
  }
}

/** A primitive whose geometry could not be built throws from `update`, which would end the render loop. */
function tryUpdate(part: Part, frameState: unknown): boolean {
  try {
    part.update(frameState)
    return true
  } catch (error) {
    console.warn('Part of a shape could not be drawn.', error)
    part.destroy()
    return false
  }
}
