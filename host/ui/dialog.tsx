import type { ComponentChildren, VNode } from 'preact'
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks'
import { useAction } from './async.ts'
import { Banner } from './states.tsx'

interface DialogProps {
  title: string
  onClose(): void
  children: ComponentChildren
}

/** A modal dialog, open for as long as it is rendered. The browser looks after focus and Escape. */
export function Dialog({ title, onClose, children }: DialogProps): VNode {
  const ref = useRef<HTMLDialogElement>(null)
  const heading = useId()
  useLayoutEffect(() => {
    const dialog = ref.current
    dialog?.showModal()
    return () => dialog?.close()
  }, [])

  return (
    <dialog ref={ref} aria-labelledby={heading} onClose={onClose}>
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

interface ConfirmProps {
  label: string
  question: string
  consequence: string
  action(): Promise<unknown>
}

/** A button for something that cannot be undone, which asks first. */
export function ConfirmButton({ label, question, consequence, action }: ConfirmProps): VNode {
  const [asking, setAsking] = useState(false)
  const { run, busy, error } = useAction()
  const close = (): void => setAsking(false)

  return (
    <>
      <button type="button" class="quiet" onClick={() => setAsking(true)}>
        {label}
      </button>
      {asking && (
        <Dialog title={question} onClose={close}>
          <p>{consequence}</p>
          <Banner>{error}</Banner>
          <div class="row end">
            <button type="button" onClick={close}>
              Cancel
            </button>
            <button
              type="button"
              class="danger"
              disabled={busy}
              onClick={() => run(() => action().then(close))}
            >
              {label}
            </button>
          </div>
        </Dialog>
      )}
    </>
  )
}
