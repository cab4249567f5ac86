import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Outline } from '../../../protocol/outline.ts'
import { api, itemsOf } from '../../client/api.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { CopyField } from '../../ui/link-box.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'

function snippetFor(url: string, title: string): string {
  const frame = document.createElement('iframe')
  const attributes = { src: url, title, width: '100%', height: '480', style: 'border: 0', loading: 'lazy' }
  for (const [name, value] of Object.entries(attributes)) frame.setAttribute(name, value)
  return frame.outerHTML
}

/** Public, read-only links to the wave or to one of its gadgets. */
export function Publish({ waveId, outline }: { waveId: string; outline: Outline }): VNode {
  const [instance, setInstance] = useState<string | null>(null)
  const loaded = useLoaded(() => itemsOf(api('GET /waves/:wave/publications', { wave: waveId })))
  const { run, busy, error } = useAction()
  if (!loaded.value) return <NotLoaded loaded={loaded} />

  const publications = new Map(loaded.value.map((publication) => [publication.instance, publication]))
  const shown = publications.get(instance)
  const subjects = [{ id: null, title: 'The whole wave' }, ...outline.instances]
  const toggle = (): void =>
    run(() =>
      (shown
        ? api('DELETE /waves/:wave/publications/:code', { wave: waveId, code: shown.code })
        : api('POST /waves/:wave/publications', { wave: waveId, body: { instance } })
      ).then(loaded.reload),
    )

  return (
    <>
      <label class="field">
        What to publish
        <select onChange={({ currentTarget }) => setInstance(currentTarget.value || null)}>
          {subjects.map(({ id, title }) => (
            <option key={id} value={id ?? ''}>
              {publications.has(id) ? `${title} (published)` : title}
            </option>
          ))}
        </select>
      </label>
      <p>
        Anyone with the link {shown ? 'can' : 'will be able to'} read{' '}
        {instance ? 'this gadget' : 'its messages and gadgets'} as they change, with everyone’s name and
        picture. They cannot write, see the history, or open attachments.
      </p>
      {shown && (
        <section key={shown.code}>
          <CopyField label="Public link" text={shown.url} />
          <CopyField
            label="To embed it in another site"
            text={snippetFor(
              shown.url,
              outline.instances.find(({ id }) => id === instance)?.title ?? outline.title,
            )}
          />
        </section>
      )}
      <Banner>{error}</Banner>
      <button type="button" class={shown ? undefined : 'primary'} aria-busy={busy} onClick={toggle}>
        {shown ? 'Stop publishing' : 'Publish'}
      </button>
    </>
  )
}
