// Turns pointer and key events on the globe into controller calls. Other input is left to Cesium's camera controls.

import type { Pixel } from './cesium/camera.ts'
import type { Globe } from './cesium/globe.ts'
import type { Controller } from './controller.ts'
import type { Move } from './shapes.ts'
import { middleOf, type Place, rotated } from './sphere.ts'

export const ZOOM_STEP = 1.6

/** How far a pointer may move, in pixels, and still count as a tap. */
const TAP_TOLERANCE = 6

interface Press {
  pointerId: number
  start: Pixel
  isTap: boolean
  /** The shape under it. */
  id: string | undefined
  /** Set if the press can drag a shape. Returns the move for dragging to a place. */
  moveFor?: (place: Place) => Move
}

export function handleGestures(surface: HTMLElement, globe: Globe, controller: Controller): void {
  const { camera } = globe
  let press: Press | undefined

  function pixelOf({ clientX, clientY }: PointerEvent): Pixel {
    const { left, top } = surface.getBoundingClientRect()
    return { x: clientX - left, y: clientY - top }
  }

  /**
   * Only the selected shape can be dragged, so that the globe can be turned from anywhere else. A mouse is precise
   * enough to drag an unselected point too.
   */
  function pressOf(event: PointerEvent): Press {
    const start = pixelOf(event)
    const isMouse = event.pointerType === 'mouse'
    const hit = controller.interaction.draft ? undefined : globe.hitAt(start, isMouse ? 10 : 22)
    const plain = { pointerId: event.pointerId, start, isTap: true, id: hit?.id }
    const shape = controller.store.find(hit?.id)
    const from = camera.placeAt(start)
    if (!hit || !shape || !from || !controller.canMove) return plain
    if (shape.id !== controller.interaction.selected && !(isMouse && shape.kind === 'point')) return plain
    const anchor = shape.path[hit.vertex ?? -1] ?? middleOf(shape.path)
    return { ...plain, moveFor: (place) => ({ ...hit, to: rotated(anchor, from, place) }) }
  }

  function onDown(event: PointerEvent): void {
    if (event.isPrimary && event.button === 0) press = pressOf(event)
    else if (press) press.isTap = false
    surface.focus({ preventScroll: true })
    if (!press?.moveFor) return
    // Keeps the press from Cesium, so that the globe does not turn during the drag.
    event.stopPropagation()
    surface.setPointerCapture(event.pointerId)
  }

  function onMove(event: PointerEvent): void {
    if (press?.pointerId !== event.pointerId) return
    const pixel = pixelOf(event)
    if (Math.hypot(pixel.x - press.start.x, pixel.y - press.start.y) > TAP_TOLERANCE) press.isTap = false
    const place = !press.isTap && camera.placeAt(pixel)
    if (place && press.moveFor) controller.drag(press.moveFor(place))
  }

  function onUp(event: PointerEvent): void {
    if (press?.pointerId !== event.pointerId) return
    const { isTap, moveFor, id, start } = press
    press = undefined
    const place = camera.placeAt(start)
    if (isTap && !controller.interaction.draft) controller.select(id)
    else if (isTap && place) controller.add(place)
    else if (moveFor) controller.drop()
  }

  function onCancel(): void {
    press = undefined
    if (controller.interaction.drag) controller.cancel()
  }

  const keys: Record<string, () => void> = {
    ArrowLeft: () => camera.turn(-1, 0),
    ArrowRight: () => camera.turn(1, 0),
    ArrowUp: () => camera.turn(0, 1),
    ArrowDown: () => camera.turn(0, -1),
    '+': () => camera.zoom(ZOOM_STEP),
    '=': () => camera.zoom(ZOOM_STEP),
    '-': () => camera.zoom(1 / ZOOM_STEP),
    Enter: () => controller.add(camera.centre),
    Backspace: () => controller.undoVertex(),
    Escape: () => {
      press = undefined
      controller.cancel()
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
