import type { ComponentChildren, VNode } from 'preact'
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { useAction } from './async.ts'
import { Banner } from './states.tsx'

interface DialogProps {
  title: string
  onClose(): void
  children: ComponentChildren
}

/** A modal dialog, open for as long as it is rendered. The browser handles focus and Escape. */
export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const ref = useRef<HTMLDialogElement>(null)
  const heading = useId()
  useLayoutEffect(() => {
    const dialog = ref.current
    dialog?.showModal()
    return () => dialog?.close()
  }, [])

  return (
    // A dialog that has been unmounted also gets a close event, which must not close the one that replaced it.
    <dialog ref={ref} aria-labelledby={heading} onClose={() => ref.current && onClose()}>
      <header>
        <h2 id={heading}>{title}</h2>
        <button type="button" class="quiet" onClick={onClose}>
          Close
        </button>
      </header>
      {children}
    </dialog>
  )
}

export interface Confirmation {
  label: string
  question: string
  consequence: string
  action(): Promise<unknown>
}

/** Asks before something that cannot be undone. */
export function ConfirmDialog({
  label,
  question,
  consequence,
  action,
  onClose,
}: Confirmation & { onClose(): void }): VNode {
  const { run, busy, error } = useAction()
  return (
    <Dialog title={question} onClose={onClose}>
      <p>{consequence}</p>
      <Banner>{error}</Banner>
      <div class="row end">
        <button type="button" onClick={onClose}>
          Cancel
        </button>
        <button
          type="button"
          class="danger"
          disabled={busy}
          onClick={() => run(() => action().then(onClose))}
        >
          {label}
        </button>
      </div>
    </Dialog>
  )
}

export function ConfirmButton(confirmation: Confirmation): VNode {
  const [asking, setAsking] = useState(false)
  return (
    <>
      <button type="button" class="quiet" onClick={() => setAsking(true)}>
        {confirmation.label}
      </button>
      {asking && <ConfirmDialog {...confirmation} onClose={() => setAsking(false)} />}
    </>
  )
}
