import type { VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import type { EntryChoice } from '../../protocol/api.ts'
import { checkLimit } from '../../protocol/limits.ts'
import { ApiError, api } from '../api.ts'
import type { Replica } from '../sync/replica.ts'
import { useAction } from '../ui/async.ts'
import { Dialog } from '../ui/dialog.tsx'
import { FileButton, TextForm } from '../ui/fields.tsx'
import { Banner } from '../ui/states.tsx'

/** Takes files dropped anywhere on the page, and says whether some are being dragged over it. */
function useFileDrop(onFiles: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false)
  const latest = useRef(onFiles)
  latest.current = onFiles

  useEffect(() => {
    const listening = new AbortController()
    const on = (type: 'dragover' | 'dragleave' | 'drop', handle: (event: DragEvent) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return
        event.preventDefault()
        handle(event)
      }
      addEventListener(type, listener, { signal: listening.signal })
    }
    on('dragover', () => setDragging(true))
    on('dragleave', ({ relatedTarget }) => relatedTarget || setDragging(false))
    on('drop', ({ dataTransfer }) => {
      setDragging(false)
      latest.current([...(dataTransfer?.files ?? [])])
    })
    return () => listening.abort()
  }, [])
  return dragging
}

/** Where a gadget comes from: a file, or a URL that the server fetches. */
type Source = File | string

export function AddGadget({ replica }: { replica: Replica }): VNode {
  const { run, busy, error } = useAction()
  const [askingForUrl, setAskingForUrl] = useState(false)
  const [choice, setChoice] = useState<{ source: Source; entries: EntryChoice[] }>()
  const ref = useRef<HTMLElement>(null)
  const add = (gadget: string): Promise<void> => api('POST', `waves/${replica.waveId}/gadgets`, { gadget })

  async function addFrom(source: Source, entry?: string): Promise<void> {
    const file = typeof source === 'string' ? undefined : source
    const query = new URLSearchParams({
      ...(file ? { name: file.name } : { url: String(source) }),
      ...(entry && { entry }),
    })
    checkLimit(replica.limits, 'package', file?.size ?? 0)
    try {
      await add((await api<{ id: string }>('POST', `gadgets?${query}`, file)).id)
    } catch (error) {
      if (!(error instanceof ApiError && error.entries) || entry) throw error
      setChoice({ source, entries: error.entries })
    }
  }
  const upload = (files: File[]): void =>
    run(async () => {
      ref.current?.scrollIntoView({ block: 'nearest' })
      for (const file of files) await addFrom(file)
    })
  const choose = (source: Source, entry: string): void => {
    setChoice(undefined)
    run(() => addFrom(source, entry))
  }
  const dragging = useFileDrop(upload)

  return (
    <section ref={ref} class="add-gadget" aria-label="Add a gadget">
      <Banner>{error}</Banner>
      <div class="row wrap">
        <button type="button" disabled={busy} onClick={() => run(() => add('pizza-vote'))}>
          Add a pizza vote
        </button>
        <FileButton accept=".html,.htm,.xml,.zip" onFile={(file) => upload([file])}>
          Upload a gadget
        </FileButton>
        <button type="button" onClick={() => setAskingForUrl(true)}>
          Add by URL
        </button>
      </div>
      <p class="hint" role="status">
        {busy
          ? 'Adding…'
          : 'A gadget is an HTML file, a Google Wave XML file, or a zip. You can also drop it on this page.'}
      </p>
      {askingForUrl && (
        <Dialog title="Add a gadget by URL" onClose={() => setAskingForUrl(false)}>
          <TextForm
            label="Address"
            button="Add"
            maxLength={2000}
            leading
            onSubmit={(url) => addFrom(url).then(() => setAskingForUrl(false))}
          />
          <p class="hint">This works for sites that the server’s operator has allowed.</p>
        </Dialog>
      )}
      {choice && (
        <Dialog title="Which gadget?" onClose={() => setChoice(undefined)}>
          <p>The zip holds several.</p>
          <div class="choices">
            {choice.entries.map(({ entry, title }) => (
              <button key={entry} type="button" onClick={() => choose(choice.source, entry)}>
                {title} <span class="hint">{entry}</span>
              </button>
            ))}
          </div>
        </Dialog>
      )}
      {/* This covers the frames too, which would otherwise swallow the drop. */}
      {dragging && <div class="drop-cover">Drop to add the gadget</div>}
    </section>
  )
}
