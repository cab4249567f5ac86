import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import { api, itemsOf } from '../../client/api.ts'
import { GADGET_FILES } from '../../frames/formats/index.ts'
import { useAction, useLoaded } from '../../ui/async.ts'
import { Dialog } from '../../ui/dialog.tsx'
import { FileButton } from '../../ui/fields.tsx'
import { Banner, NotLoaded } from '../../ui/states.tsx'
import { Tile } from './tiles.tsx'

function withoutAccentsOrCase(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase()
}

function matches({ title, description = '' }: GadgetInfo, query: string): boolean {
  const text = withoutAccentsOrCase(`${title} ${description}`)
  return withoutAccentsOrCase(query)
    .split(/\s+/)
    .every((word) => text.includes(word))
}

interface PickerProps {
  title: string
  onChoose(gadget: GadgetInfo): void
  onUpload?(file: File): void
  onClose(): void
}

/** The built-in gadgets and the person's own, to choose one from. */
export function Picker({ title, onChoose, onUpload, onClose }: PickerProps): VNode {
  const gallery = useLoaded(() => itemsOf(api('GET /gadgets')))
  const { run, error } = useAction()
  const [query, setQuery] = useState('')
  const found = gallery.value?.filter((gadget) => matches(gadget, query)) ?? []
  const sections = [
    ['Yours', found.filter(({ keptAt }) => keptAt)],
    ['Built in', found.filter(({ keptAt }) => !keptAt)],
  ] as const
  const remove = ({ id }: GadgetInfo): void =>
    run(() => api('DELETE /me/gadgets/:gadget', { gadget: id }).then(gallery.reload))

  return (
    <Dialog title={title} onClose={onClose}>
      <search class="row gallery">
        <input
          type="search"
          aria-label="Search the gallery"
          placeholder="Search the gallery"
          autofocus={matchMedia('(hover: hover)').matches}
          value={query}
          onInput={({ currentTarget }) => setQuery(currentTarget.value)}
        />
        {onUpload && (
          <FileButton accept={GADGET_FILES} onFile={onUpload}>
            Upload
          </FileButton>
        )}
      </search>
      <Banner>{error}</Banner>
      {!gallery.value && <NotLoaded loaded={gallery} />}
      <p role="status" class={gallery.value && found.length === 0 ? 'empty' : 'visually-hidden'}>
        {gallery.value && found.length === 0 && 'No gadget has those words.'}
      </p>
      {sections.map(
        ([heading, gadgets]) =>
          gadgets.length > 0 && (
            <section key={heading}>
              <h3>{heading}</h3>
              <ul class="tiles">
                {gadgets.map((gadget) => (
                  <li key={gadget.id}>
                    <Tile gadget={gadget} onChoose={onChoose} />
                    {gadget.keptAt && (
                      <button
                        type="button"
                        class="quiet"
                        aria-label={`Take ${gadget.title} out of your gallery`}
                        onClick={() => remove(gadget)}
                      >
                        ×
                      </button>
                    )}
                  </li>
                ))}
              </ul>
            </section>
          ),
      )}
    </Dialog>
  )
}
