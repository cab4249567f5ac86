import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { api } from '../../client/api.ts'
import { useStarter } from '../../features/gallery/starters.tsx'
import { Picture } from '../../features/gallery/tiles.tsx'
import { useAction, useLoaded } from '../../ui/async.ts'
import { Banner, NotLoaded } from '../../ui/states.tsx'

/** A package's page. `wavehost publish` prints a link to it. */
export function GadgetPage({ id }: { id: string }): VNode {
  const loaded = useLoaded(() => api('GET /gadgets/:gadget', { gadget: id }))
  const action = useAction()
  const { start, dialog } = useStarter(action)
  const [isKept, setKept] = useState(false)
  const gadget = loaded.value
  if (!gadget) return <NotLoaded loaded={loaded} />
  const keep = (): void =>
    action.run(() => api('PUT /me/gadgets/:gadget', { gadget: gadget.id }).then(() => setKept(true)))

  return (
    <section class="card panel">
      {gadget.picture && <Picture gadget={gadget} />}
      <h1>{gadget.title}</h1>
      {gadget.description && <p>{gadget.description}</p>}
      <Banner>{action.error}</Banner>
      <button type="button" class="primary" disabled={action.busy} onClick={() => start(gadget)}>
        Start a wave with it
      </button>
      <button type="button" disabled={action.busy || isKept} onClick={keep}>
        Keep it in my gallery
      </button>
      <p class="hint" role="status">
        {isKept && 'It is in your gallery, from which you can add it to any wave that you edit.'}
      </p>
      {dialog}
    </section>
  )
}
