// Turns a mouse, fingers and keys on the globe into what the desk understands. The rest is left to Cesium's camera.
import type { Globe } from './cesium/globe.ts'
import type { Pixel } from './cesium/lens.ts'
import type { Desk } from './desk.ts'
import type { Move } from './shapes.ts'
import { carried, middleOf, type Place } from './sphere.ts'

export const ZOOM_STEP = 1.6

/** How far a pointer may stray, in pixels, and still have tapped. */
const SLACK = 6

interface Press {
  pointerId: number
  start: Pixel
  isTap: boolean
  /** The shape under it. */
  id: string | undefined
  /** If it holds a shape: the move that bringing it to a place makes. */
  moveFor?: (place: Place) => Move
}

export function followGestures(surface: HTMLElement, globe: Globe, desk: Desk): void {
  const { lens } = globe
  let press: Press | undefined

  function pixelOf({ clientX, clientY }: PointerEvent): Pixel {
    const { left, top } = surface.getBoundingClientRect()
    return { x: clientX - left, y: clientY - top }
  }

  /**
   * Only the selected shape can be dragged, so that the globe can be turned from anywhere else.
   * A mouse is exact enough to take any point too.
   */
  function pressOf(event: PointerEvent): Press {
    const start = pixelOf(event)
    const isMouse = event.pointerType === 'mouse'
    const hit = desk.work.draft ? undefined : globe.hitAt(start, isMouse ? 10 : 22)
    const plain = { pointerId: event.pointerId, start, isTap: true, id: hit?.id }
    const shape = desk.atlas.find(hit?.id)
    const from = lens.placeAt(start)
    if (!hit || !shape || !from || !desk.canMove) return plain
    if (shape.id !== desk.work.selected && !(isMouse && shape.kind === 'point')) return plain
    const anchor = shape.path[hit.vertex ?? -1] ?? middleOf(shape.path)
    return { ...plain, moveFor: (place) => ({ ...hit, to: carried(anchor, from, place) }) }
  }

  function onDown(event: PointerEvent): void {
    if (event.isPrimary && event.button === 0) press = pressOf(event)
    else if (press) press.isTap = false
    surface.focus({ preventScroll: true })
    if (!press?.moveFor) return
    // Cesium never hears of this press, so the globe stays still under the shape.
    event.stopPropagation()
    surface.setPointerCapture(event.pointerId)
  }

  function onMove(event: PointerEvent): void {
    if (press?.pointerId !== event.pointerId) return
    const pixel = pixelOf(event)
    if (Math.hypot(pixel.x - press.start.x, pixel.y - press.start.y) > SLACK) press.isTap = false
    const place = !press.isTap && lens.placeAt(pixel)
    if (place && press.moveFor) desk.drag(press.moveFor(place))
  }

  function onUp(event: PointerEvent): void {
    if (press?.pointerId !== event.pointerId) return
    const { isTap, moveFor, id, start } = press
    press = undefined
    const place = lens.placeAt(start)
    if (isTap && !desk.work.draft) desk.select(id)
    else if (isTap && place) desk.add(place)
    else if (moveFor) desk.drop()
  }

  function onCancel(): void {
    press = undefined
    if (desk.work.drag) desk.cancel()
  }

  const keys: Record<string, () => void> = {
    ArrowLeft: () => lens.turn(-1, 0),
    ArrowRight: () => lens.turn(1, 0),
    ArrowUp: () => lens.turn(0, 1),
    ArrowDown: () => lens.turn(0, -1),
    '+': () => lens.zoom(ZOOM_STEP),
    '=': () => lens.zoom(ZOOM_STEP),
    '-': () => lens.zoom(1 / ZOOM_STEP),
    Enter: () => desk.add(lens.centre),
    Backspace: () => desk.takeBack(),
    Escape: () => {
      press = undefined
      desk.cancel()
    },
  }

  function onKey(event: KeyboardEvent): void {
    const act = keys[event.key]
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return
    event.preventDefault()
    act()
  }

  surface.addEventListener('pointerdown', onDown, { capture: true })
  surface.addEventListener('pointermove', onMove, { capture: true })
  surface.addEventListener('pointerup', onUp, { capture: true })
  surface.addEventListener('pointercancel', onCancel, { capture: true })
  surface.addEventListener('keydown', onKey)
}
