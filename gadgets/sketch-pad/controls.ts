// Moves the pen by mouse, stylus, finger or keyboard.

import type { Pen, Tool } from './pen.ts'
import type { Renderer } from './renderer.ts'
import { HEIGHT, type Point, WIDTH } from './stroke.ts'

const KEY_STEP = 40
const FINE_KEY_STEP = 8
/** The button that a stylus reports when it is turned over. */
const ERASER_END = 5

export interface InputContext {
  /** `undefined` while the viewer may not draw. */
  tool(): Tool | undefined
  /** Called when a key has moved the pen, or anything has put it down or lifted it. */
  onChange(announcement?: string): void
}

export function handlePointer(surface: HTMLElement, pen: Pen, renderer: Renderer, input: InputContext): void {
  /** The pointer that holds the pen down. A second finger, or a palm, is ignored. */
  let activePointer: number | undefined

  function move(events: PointerEvent[]): void {
    const { left, top, width, height } = surface.getBoundingClientRect()
    for (const { clientX, clientY } of events)
      pen.moveTo({ x: ((clientX - left) / width) * WIDTH, y: ((clientY - top) / height) * HEIGHT })
    renderer.showPen()
  }
  function lift({ pointerId, type }: PointerEvent): void {
    if (pointerId !== activePointer) return
    activePointer = undefined
    if (type === 'pointerup') pen.up()
    else pen.cancel()
    renderer.showPen()
    input.onChange()
  }

  surface.addEventListener('pointerdown', (event) => {
    const tool = input.tool()
    if (!tool || activePointer !== undefined || ![0, ERASER_END].includes(event.button)) return
    activePointer = event.pointerId
    surface.setPointerCapture(activePointer)
    pen.up()
    move([event])
    pen.down({ ...tool, isEraser: tool.isEraser || event.button === ERASER_END })
  })
  surface.addEventListener('pointermove', (event) => {
    if (!input.tool() || (pen.isDown && event.pointerId !== activePointer)) return
    // `getCoalescedEvents` is missing over plain HTTP.
    const between = event.getCoalescedEvents?.() ?? []
    move(between.length > 0 ? between : [event])
  })
  surface.addEventListener('pointerup', lift)
  surface.addEventListener('pointercancel', lift)
  surface.addEventListener('pointerleave', () => input.tool() && !pen.isDown && renderer.hidePen())
}

function inWords({ x, y }: Point): string {
  return `${Math.round((100 * x) / WIDTH)}% across, ${Math.round((100 * y) / HEIGHT)}% down`
}

export function handleKeys(surface: HTMLElement, pen: Pen, renderer: Renderer, input: InputContext): void {
  /** Two arrows that are held together draw a diagonal. */
  const held = new Set<string>()
  const along = (less: string, more: string): number => Number(held.has(more)) - Number(held.has(less))

  /** Returns what to announce, or `undefined` for a key that is not the pen's. */
  function act(
    { key, shiftKey, ctrlKey, metaKey, altKey, repeat }: KeyboardEvent,
    tool: Tool,
  ): string | undefined {
    if ((ctrlKey || metaKey) && key === 'z') {
      pen.undo()
      return 'Undone.'
    }
    if (ctrlKey || metaKey || altKey) return undefined
    if (key.startsWith('Arrow')) {
      const step = shiftKey ? FINE_KEY_STEP : KEY_STEP
      held.add(key)
      pen.moveTo({
        x: pen.at.x + step * along('ArrowLeft', 'ArrowRight'),
        y: pen.at.y + step * along('ArrowUp', 'ArrowDown'),
      })
      return inWords(pen.at)
    }
    if (key === 'Escape') pen.cancel()
    else if (key !== ' ' && key !== 'Enter') return undefined
    else if (!repeat && pen.isDown) pen.up()
    else if (!repeat) pen.down(tool)
    return `${tool.isEraser ? 'Eraser' : 'Pen'} ${pen.isDown ? 'down' : 'up'} at ${inWords(pen.at)}`
  }

  surface.addEventListener('keydown', (event) => {
    const tool = input.tool()
    const announcement = tool && act(event, tool)
    if (!announcement) return
    event.preventDefault()
    renderer.showPen()
    input.onChange(announcement)
  })
  surface.addEventListener('keyup', ({ key }) => held.delete(key))
  surface.addEventListener('blur', () => {
    held.clear()
    pen.up()
    input.onChange()
  })
}
