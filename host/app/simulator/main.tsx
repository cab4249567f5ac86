// The page of `wavehost dev`. Each pane uses the same card and replica as a real wave, against a real server.

import { render, type VNode } from 'preact'
import { api, setBaseUrl } from '../../client/api.ts'
import { forgetCopies } from '../../client/device-store.ts'
import { useAction } from '../../ui/async.ts'
import { Banner, Waiting } from '../../ui/states.tsx'
import { Inspector } from './inspector.tsx'
import { Pane } from './pane.tsx'
import { isStopped, startPolling, status } from './server-state.ts'

function Simulator(): VNode {
  const { run, busy, error } = useAction()
  if (!status.value) return <Waiting>Loading…</Waiting>
  const { source, problem, warnings, waveId, people } = status.value

  return (
    <main class="simulator">
      <header class="row wrap">
        <h1>{source}</h1>
        <span class="hint">Save a file, and it is reloaded with its state.</span>
        <button type="button" disabled={busy} onClick={() => run(() => api('POST /simulator/people'))}>
          Add a person
        </button>
        <button type="button" disabled={busy} onClick={() => run(() => api('POST /simulator/reset'))}>
          Reset the state
        </button>
      </header>
      <Banner>
        {isStopped.value
          ? 'The simulator has stopped. Start it again with wavehost dev.'
          : (problem ?? error)}
      </Banner>
      {warnings.map((warning) => (
        <p key={warning} class="note">
          {warning}
        </p>
      ))}
      <div class="panes">
        {people.map((person) => (
          <Pane key={waveId + person.id} waveId={waveId} person={person} />
        ))}
      </div>
      <Inspector people={people} />
      {/* Chromium ends the process of sandboxed frames with the last of them, and starting another would slow each reload. */}
      <iframe hidden sandbox="" srcdoc="" title="Nothing" />
    </main>
  )
}

setBaseUrl(document.baseURI)
// Each run has new waves, whose copies would pile up.
void forgetCopies().then(startPolling)
render(<Simulator />, document.body)
