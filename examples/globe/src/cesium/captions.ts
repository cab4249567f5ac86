import type { Drawable } from '../drawables.ts'
import { middleOf, type Place } from '../sphere.ts'
import type { Camera } from './camera.ts'

/** How far above its place a caption ends, in pixels. */
const OFFSET_ABOVE = 12

interface Caption {
  element: HTMLElement
  place: Place
}

function placeFor({ kind, path }: Drawable): Place {
  const half = (path.length - 1) / 2
  return middleOf(kind === 'line' ? path.slice(Math.floor(half), Math.ceil(half) + 1) : path)
}

function overlap(a: DOMRect, b: DOMRect): boolean {
  return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom
}

/** Labels, as text over the canvas. Cesium's own are drawn letter by letter, which breaks joined scripts. */
export class Captions {
  private captions: Caption[] = []

  constructor(
    private readonly layer: HTMLElement,
    private readonly camera: Camera,
  ) {}

  set(drawables: readonly Drawable[]): void {
    const selectedFirst = drawables.toSorted((a, b) => Number(b.isSelected) - Number(a.isSelected))
    this.captions = selectedFirst
      .filter(({ caption }) => caption)
      .map((drawable) => {
        const element = document.createElement('bdi')
        element.textContent = drawable.caption
        element.classList.toggle('selected', drawable.isSelected)
        return { element, place: placeFor(drawable) }
      })
    this.layer.replaceChildren(...this.captions.map(({ element }) => element))
    this.arrange()
  }

  /** Hides those that are beyond the horizon, or would cover an earlier one. */
  arrange(): void {
    const boxes = this.captions.map(({ element: { offsetWidth, offsetHeight }, place }) => {
      const pixel = this.camera.pixelOf(place)
      return (
        pixel &&
        new DOMRect(
          pixel.x - offsetWidth / 2,
          pixel.y - offsetHeight - OFFSET_ABOVE,
          offsetWidth,
          offsetHeight,
        )
      )
    })
    const taken: DOMRect[] = []
    for (const [index, { element }] of this.captions.entries()) {
      const box = boxes[index]
      const fits = box && !taken.some((other) => overlap(box, other))
      element.style.visibility = fits ? 'visible' : 'hidden'
      if (!fits) continue
      taken.push(box)
      element.style.translate = `${Math.round(box.x)}px ${Math.round(box.y)}px`
    }
  }
}
