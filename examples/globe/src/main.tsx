import type { VNode } from 'preact'
import { useReducer, useState } from 'preact/hooks'
import { renderGadget, useBroadcasts, useGadget, useShared } from 'wavehost/sdk/preact'
import type { Globe } from './cesium/globe.ts'
import { Desk } from './desk.ts'
import { useKeptFocus } from './focus.ts'
import { marksOf } from './marks.ts'
import { ShapeList } from './shape-list.tsx'
import { isMove } from './shapes.ts'
import { Stage } from './stage.tsx'
import { DraftControls, Tools } from './tools.tsx'
import { guidanceFor } from './wording.ts'

function SharedGlobe(): VNode {
  const gadget = useGadget()
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  const desk = useShared((gadget) => new Desk(gadget, redraw))
  const [globe, setGlobe] = useState<Globe>()
  const drags = useBroadcasts(isMove)
  const marks = marksOf(desk.atlas, desk.work, gadget.isPlayback ? [] : drags)
  useKeptFocus()

  return (
    <main>
      <header>
        {gadget.canWrite() && <Tools desk={desk} isReady={globe !== undefined} />}
        <p role="status">{globe && guidanceFor(gadget, desk)}</p>
      </header>
      <Stage desk={desk} marks={marks} globe={globe} onGlobe={setGlobe} />
      {globe && desk.work.draft && <DraftControls desk={desk} lens={globe.lens} />}
      <ShapeList desk={desk} lens={globe?.lens} />
    </main>
  )
}

void renderGadget(<SharedGlobe />, document.body)
