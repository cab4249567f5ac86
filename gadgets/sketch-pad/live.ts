// Pens as others see them. A broadcast holds the whole stroke so far, so one that is dropped leaves no gap.
import { type Gadget, is } from 'wavehost/sdk'
import type { Pen } from './pen.ts'
import type { Sheet } from './sheet.ts'
import { decode, encode, type Stroke } from './stroke.ts'

/** A pen that is held still says so this often, and a stroke that is not heard of again is forgotten. */
export const REMIND_EVERY_MS = 1000
const FORGET_AFTER_MS = 3000

export const isCursor = is.object({ x: is.number, y: is.number })
const isDrawing = is.object({ id: is.string, stroke: is.string })

export function newsOf({ at, wet }: Pen): object {
  return { ...at, ...(wet && { id: wet.id, stroke: encode(wet.stroke) }) }
}

/** What others are drawing. Each stroke stays after its pen has lifted, until it arrives in the state. */
export class WetStrokes {
  private readonly bySender = new Map<
    string,
    { id: string; stroke: Stroke; timer: ReturnType<typeof setTimeout> }
  >()

  constructor(
    gadget: Gadget,
    sheet: Sheet,
    private readonly onChange: () => void,
  ) {
    gadget.onBroadcast((data, sender) => {
      if (!isDrawing(data)) return
      const id = `${sender.id}:${data.id}`
      const stroke = decode(data.stroke)
      this.forget(sender.id)
      if (!stroke || sheet.marks.has(id)) return
      const timer = setTimeout(() => this.forget(sender.id), FORGET_AFTER_MS)
      this.bySender.set(sender.id, { id, stroke, timer })
      onChange()
    })
    sheet.listeners.add(({ id, author }) => this.bySender.get(author)?.id === id && this.forget(author))
  }

  get strokes(): Stroke[] {
    return [...this.bySender.values()].map(({ stroke }) => stroke)
  }

  private forget(sender: string): void {
    clearTimeout(this.bySender.get(sender)?.timer)
    if (this.bySender.delete(sender)) this.onChange()
  }
}
