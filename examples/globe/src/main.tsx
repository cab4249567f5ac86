import type { VNode } from 'preact'
import { useReducer, useState } from 'preact/hooks'
import { renderGadget, useBroadcasts, useGadget, useShared } from 'wavehost/sdk/preact'
import type { Globe } from './cesium/globe.ts'
import { Controller } from './controller.ts'
import { drawablesOf } from './drawables.ts'
import { useRestoredFocus } from './focus.ts'
import { ShapeList } from './shape-list.tsx'
import { isMove } from './shapes.ts'
import { DraftControls, Tools } from './tools.tsx'
import { Viewport } from './viewport.tsx'
import { guidanceFor } from './wording.ts'

function SharedGlobe(): VNode {
  const gadget = useGadget()
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  const controller = useShared((gadget) => new Controller(gadget, redraw))
  const [globe, setGlobe] = useState<Globe>()
  const drags = useBroadcasts(isMove)
  const drawables = drawablesOf(controller.store, controller.interaction, gadget.isPlayback ? [] : drags)
  useRestoredFocus()

  return (
    <main>
      <header>
        {gadget.canWrite() && <Tools controller={controller} isReady={globe !== undefined} />}
        <p role="status">{globe && guidanceFor(gadget, controller)}</p>
      </header>
      <Viewport controller={controller} drawables={drawables} globe={globe} onGlobe={setGlobe} />
      {globe && controller.interaction.draft && (
        <DraftControls controller={controller} camera={globe.camera} />
      )}
      <ShapeList controller={controller} camera={globe?.camera} />
    </main>
  )
}

void renderGadget(<SharedGlobe />, document.body)
