import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Instance } from '../../protocol/outline.ts'
import { atLeast, type Role } from '../../protocol/roles.ts'
import { api } from '../api.ts'
import type { Replica } from '../sync/replica.ts'
import { ConfirmButton } from '../ui/dialog.tsx'
import { Banner, Waiting } from '../ui/states.tsx'
import { type Fault, GadgetFrame } from './gadget-frame.tsx'

function describe(fault: Fault): string {
  if (fault.type === 'silent') return 'This gadget did not start.'
  return `${fault.type === 'threw' ? 'This gadget hit an error:' : 'That change was not saved.'} ${fault.message}`
}

export function GadgetCard({
  instance,
  replica,
  role,
}: {
  instance: Instance
  replica: Replica
  role: Role
}): VNode {
  const [run, setRun] = useState(0)
  const [fault, setFault] = useState<Fault>()
  const restart = (): void => {
    setFault(undefined)
    setRun(run + 1)
  }
  // Gadgets write on their own, for viewers too, and a viewer has been told that they only watch.
  const shown = fault?.type === 'refused' && role === 'viewer' ? undefined : fault

  return (
    <article class="card gadget" aria-label={instance.title}>
      <header>
        <h2>{instance.title}</h2>
        {role === 'viewer' && <span class="tag">View only</span>}
        {atLeast(role, 'editor') && (
          <ConfirmButton
            label="Remove"
            question={`Remove “${instance.title}” for everyone?`}
            consequence="It will be gone from the wave, with what people have entered in it."
            action={() => api('DELETE', `waves/${replica.waveId}/gadgets/${instance.id}`)}
          />
        )}
      </header>
      {shown && (
        <Banner
          action={shown.type === 'refused' ? 'Dismiss' : 'Restart'}
          onAction={shown.type === 'refused' ? () => setFault(undefined) : restart}
        >
          {describe(shown)}
        </Banner>
      )}
      {replica.knowsState(instance.id) ? (
        <GadgetFrame key={run} instance={instance} replica={replica} onFault={setFault} />
      ) : (
        <Waiting>This gadget starts when the server can be reached.</Waiting>
      )}
    </article>
  )
}
