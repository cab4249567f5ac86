// Moves the pen by mouse, stylus, finger or keyboard.
import type { Easel } from './easel.ts'
import type { Pen, Tool } from './pen.ts'
import { HEIGHT, type Point, WIDTH } from './stroke.ts'

const KEY_STEP = 40
const FINE_KEY_STEP = 8
/** The button that a stylus reports when it is turned over. */
const ERASER_END = 5

export interface Hand {
  /** `undefined` while the viewer may not draw. */
  tool(): Tool | undefined
  /** Called when a key has moved the pen, or anything has put it down or lifted it. */
  onChange(announcement?: string): void
}

export function followPointer(paper: HTMLElement, pen: Pen, easel: Easel, hand: Hand): void {
  /** The pointer that holds the pen down. A second finger, or a palm, is ignored. */
  let holder: number | undefined

  function move(events: PointerEvent[]): void {
    const { left, top, width, height } = paper.getBoundingClientRect()
    for (const { clientX, clientY } of events)
      pen.moveTo({ x: ((clientX - left) / width) * WIDTH, y: ((clientY - top) / height) * HEIGHT })
    easel.showPen()
  }
  function lift({ pointerId, type }: PointerEvent): void {
    if (pointerId !== holder) return
    holder = undefined
    if (type === 'pointerup') pen.up()
    else pen.cancel()
    easel.showPen()
    hand.onChange()
  }

  paper.addEventListener('pointerdown', (event) => {
    const tool = hand.tool()
    if (!tool || holder !== undefined || ![0, ERASER_END].includes(event.button)) return
    holder = event.pointerId
    paper.setPointerCapture(holder)
    pen.up()
    move([event])
    pen.down({ ...tool, isEraser: tool.isEraser || event.button === ERASER_END })
  })
  paper.addEventListener('pointermove', (event) => {
    if (!hand.tool() || (pen.isDown && event.pointerId !== holder)) return
    // Over plain http, a browser does not offer the moves between two frames.
    const between = event.getCoalescedEvents?.() ?? []
    move(between.length > 0 ? between : [event])
  })
  paper.addEventListener('pointerup', lift)
  paper.addEventListener('pointercancel', lift)
  paper.addEventListener('pointerleave', () => hand.tool() && !pen.isDown && easel.hidePen())
}

function inWords({ x, y }: Point): string {
  return `${Math.round((100 * x) / WIDTH)}% across, ${Math.round((100 * y) / HEIGHT)}% down`
}

export function followKeys(paper: HTMLElement, pen: Pen, easel: Easel, hand: Hand): void {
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

  paper.addEventListener('keydown', (event) => {
    const tool = hand.tool()
    const announcement = tool && act(event, tool)
    if (!announcement) return
    event.preventDefault()
    easel.showPen()
    hand.onChange(announcement)
  })
  paper.addEventListener('keyup', ({ key }) => held.delete(key))
  paper.addEventListener('blur', () => {
    held.clear()
    pen.up()
    hand.onChange()
  })
}
