// Shares pen positions and strokes in progress. Each broadcast holds the whole stroke, so a dropped one leaves no gap.
import { type Gadget, is } from 'wavehost/sdk'
import type { Drawing } from './drawing.ts'
import type { Pen } from './pen.ts'
import { decode, encode, type Stroke } from './stroke.ts'

/** A stroke in progress is rebroadcast this often, even if the pen is still. Receivers drop one that is not renewed. */
export const KEEPALIVE_MS = 1000
const EXPIRE_AFTER_MS = 3000

export const isCursor = is.object({ x: is.number, y: is.number })
const isStrokeMessage = is.object({ id: is.string, stroke: is.string })

export function penMessage({ at, live }: Pen): object {
  return { ...at, ...(live && { id: live.id, stroke: encode(live.stroke) }) }
}

/** What others are drawing. Each stroke stays after its pen has lifted, until it arrives in the state. */
export class RemoteStrokes {
  private readonly bySender = new Map<
    string,
    { id: string; stroke: Stroke; timer: ReturnType<typeof setTimeout> }
  >()

  constructor(
    gadget: Gadget,
    drawing: Drawing,
    private readonly onChange: () => void,
  ) {
    gadget.onBroadcast((data, sender) => {
      if (!isStrokeMessage(data)) return
      const id = `${sender.id}:${data.id}`
      const stroke = decode(data.stroke)
      this.forget(sender.id)
      if (!stroke || drawing.strokes.has(id)) return
      const timer = setTimeout(() => this.forget(sender.id), EXPIRE_AFTER_MS)
      this.bySender.set(sender.id, { id, stroke, timer })
      onChange()
    })
    drawing.listeners.add(({ id, author }) => this.bySender.get(author)?.id === id && this.forget(author))
  }

  get strokes(): Stroke[] {
    return [...this.bySender.values()].map(({ stroke }) => stroke)
  }

  private forget(sender: string): void {
    clearTimeout(this.bySender.get(sender)?.timer)
    if (this.bySender.delete(sender)) this.onChange()
  }
}
