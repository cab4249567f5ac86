import type { VNode } from 'preact'
import { renderGadget, useGadget, useShared } from 'wavehost/sdk/preact'
import { applauseOf } from './applause.ts'

function App(): VNode {
  const gadget = useGadget()
  const applause = useShared(applauseOf)
  return (
    <main>
      <button type="button" class="primary" disabled={!gadget.canWrite()} onClick={applause.clap}>
        Clap
      </button>
      <p>
        Claps so far: <output>{applause.total().toLocaleString(gadget.locale)}</output>
      </p>
    </main>
  )
}

void renderGadget(<App />, document.body)
