import type { VNode } from 'preact'
import { useEffect, useRef, useState } from 'preact/hooks'
import { checkLimit } from '../../protocol/limits.ts'
import { api } from '../api.ts'
import type { Replica } from '../sync/replica.ts'
import { useAction } from '../ui/async.ts'
import { FileButton } from '../ui/fields.tsx'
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

export function AddGadget({ replica }: { replica: Replica }): VNode {
  const { run, busy, error } = useAction()
  const ref = useRef<HTMLElement>(null)
  const add = (gadget: string): Promise<void> => api('POST', `waves/${replica.waveId}/gadgets`, { gadget })

  const upload = (files: File[]): void =>
    run(async () => {
      ref.current?.scrollIntoView({ block: 'nearest' })
      for (const file of files) {
        checkLimit(replica.limits, 'package', file.size)
        await add(
          (await api<{ id: string }>('POST', `gadgets?name=${encodeURIComponent(file.name)}`, file)).id,
        )
      }
    })
  const dragging = useFileDrop(upload)

  return (
    <section ref={ref} class="add-gadget" aria-label="Add a gadget">
      <Banner>{error}</Banner>
      <div class="row wrap">
        <button type="button" disabled={busy} onClick={() => run(() => add('pizza-vote'))}>
          Add a pizza vote
        </button>
        <FileButton accept=".html,.htm,.zip" onFile={(file) => upload([file])}>
          Upload a gadget
        </FileButton>
      </div>
      <p class="hint" role="status">
        {busy ? 'Adding…' : 'A gadget is one HTML file or a zip. You can also drop it on this page.'}
      </p>
      {/* This covers the frames too, which would otherwise swallow the drop. */}
      {dragging && <div class="drop-cover">Drop to add the gadget</div>}
    </section>
  )
}
