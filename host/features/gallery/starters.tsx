import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { api, itemsOf } from '../../client/api.ts'
import { type Action, useLoaded } from '../../ui/async.ts'
import { navigate } from '../../ui/navigation.tsx'
import { useNetworkConsent } from './consent.tsx'
import { Picker } from './picker.tsx'
import { Picture } from './tiles.tsx'

export async function startWave(
  title: string,
  first?: { gadget: string; acceptNetwork?: boolean },
): Promise<void> {
  const { id } = await api('POST /waves', { body: { title } })
  if (first) await api('POST /waves/:wave/gadgets', { wave: id, body: first })
  navigate(`w/${id}`)
}

/** Creates a wave with a gadget in it, after asking for consent to the gadget's network origins. */
export function useStarter({ run }: Action): { start(gadget: GadgetInfo): void; dialog: VNode | undefined } {
  const { ask, dialog } = useNetworkConsent()
  async function start(gadget: GadgetInfo): Promise<void> {
    const acceptNetwork = await ask(gadget)
    if (acceptNetwork !== undefined) run(() => startWave(gadget.title, { gadget: gadget.id, acceptNetwork }))
  }
  return { start, dialog }
}

/** A row of built-in gadgets, each of which starts a new wave. */
export function Starters({ action }: { action: Action }): VNode {
  const gallery = useLoaded(() => itemsOf(api('GET /gadgets')))
  const { start, dialog } = useStarter(action)
  const [isPicking, setPicking] = useState(false)
  const choose = (gadget: GadgetInfo): void => {
    setPicking(false)
    start(gadget)
  }

  return (
    <section class="starters" aria-label="Start a wave with a gadget">
      <div class="row">
        <h2>Or start with</h2>
        <button type="button" class="quiet" onClick={() => setPicking(true)}>
          Open the gallery
        </button>
      </div>
      <ul>
        {gallery.value
          ?.filter(({ name }) => name && name !== 'pizza-vote')
          .map((gadget) => (
            <li key={gadget.id}>
              <button
                type="button"
                class="tile"
                title={gadget.description}
                disabled={action.busy}
                onClick={() => start(gadget)}
              >
                <Picture gadget={gadget} />
                {gadget.title}
              </button>
            </li>
          ))}
      </ul>
      {isPicking && (
        <Picker title="Start a wave with a gadget" onChoose={choose} onClose={() => setPicking(false)} />
      )}
      {dialog}
    </section>
  )
}
