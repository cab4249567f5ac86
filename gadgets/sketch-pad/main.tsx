import type { VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { renderGadget, useGadget } from 'wavehost/sdk/preact'
import { isEditor } from '../parts/people.tsx'
import { Caption } from './caption.tsx'
import { Paper } from './paper.tsx'
import { Pen, type Tool } from './pen.ts'
import { Sheet } from './sheet.ts'
import { summaryOf } from './summary.ts'
import { Tools } from './toolbar.tsx'

function SketchPad(): VNode {
  const gadget = useGadget()
  const sheet = useMemo(() => new Sheet(gadget), [gadget])
  const pen = useMemo(() => new Pen(gadget, sheet), [gadget, sheet])
  const [tool, setTool] = useState<Tool>({ ink: 0, size: 1, isEraser: false })
  // It is a new object each time, since the pen has changed even if there is nothing to say.
  const [news, setNews] = useState({ text: '' })
  const announce = (text = ''): void => setNews({ text })

  function undo(): void {
    if (!pen.canUndo) return
    pen.undo()
    announce('Undone.')
  }
  function clear(): void {
    if (sheet.marks.size === 0) return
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
              <button type="button" class="quiet" aria-disabled={sheet.marks.size === 0} onClick={clear}>
                Clear
              </button>
            )}
          </div>
        </div>
      )}
      <Paper sheet={sheet} pen={pen} tool={tool} onChange={announce} />
      <Caption />
      <p class="hint">
        <span id="summary">{summaryOf(gadget, sheet)}</span>
        {!gadget.canWrite() && !gadget.isPlayback && ' You are watching this sketch.'}
        <span role="status">{pen.wasRefused && ' You can erase only your own strokes.'}</span>
      </p>
      <p id="keys" class="hint">
        Arrow keys move the pen, finely with Shift. Space puts it down and lifts it.
      </p>
      <p class="unseen" role="status">
        {news.text}
      </p>
    </main>
  )
}

void renderGadget(<SketchPad />, document.body)
