import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { renderGadget, useGadget } from 'wavehost/sdk/preact'
import { isEditor } from '../parts/people.tsx'
import { Caption } from './caption.tsx'
import { Drawing } from './drawing.ts'
import { Pen, type Tool } from './pen.ts'
import { summaryOf } from './summary.ts'
import { Surface } from './surface.tsx'
import { Tools } from './toolbar.tsx'

function SketchPad(): VNode {
  const gadget = useGadget()
  const drawing = useMemo(() => new Drawing(gadget), [gadget])
  const pen = useMemo(() => new Pen(gadget, drawing), [gadget, drawing])
  const [tool, setTool] = useState<Tool>({ ink: 0, size: 1, isEraser: false })
  // Wrapped in a new object each time, to force a re-render: the pen has changed even if the text has not.
  const [announcement, setAnnouncement] = useState({ text: '' })
  const announce = (text = ''): void => setAnnouncement({ text })

  function undo(): void {
    if (!pen.canUndo) return
    pen.undo()
    announce('Undone.')
  }
  function clear(): void {
    if (drawing.strokes.size === 0) return
    pen.clear()
    announce('Cleared. Undo brings it back.')
  }

  return (
    <main>
      {gadget.canWrite() && (
        <div class="toolbar">
          <Tools tool={tool} onPick={setTool} />
          <div class="actions">
            <button type="button" class="quiet" aria-disabled={!pen.canUndo} onClick={undo}>
              Undo
            </button>
            {isEditor(gadget) && (
              <button type="button" class="quiet" aria-disabled={drawing.strokes.size === 0} onClick={clear}>
                Clear
              </button>
            )}
          </div>
        </div>
      )}
      <Surface drawing={drawing} pen={pen} tool={tool} onChange={announce} />
      <Caption />
      <p class="hint">
        <span id="summary">{summaryOf(gadget, drawing)}</span>
        {!gadget.canWrite() && !gadget.isPlayback && ' You are watching this sketch.'}
        <span role="status">{pen.wasRefused && ' You can erase only your own strokes.'}</span>
      </p>
      <p id="keys" class="hint">
        Arrow keys move the pen, finely with Shift. Space puts it down and lifts it.
      </p>
      <p class="unseen" role="status">
        {announcement.text}
      </p>
    </main>
  )
}

void renderGadget(<SketchPad />, document.body)
