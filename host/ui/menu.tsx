import type { ComponentChildren, VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { messageOf } from '../client/api.ts'
import { type Confirmation, ConfirmDialog, Dialog } from './dialog.tsx'

const MARGIN = 8

/** A menu item: it runs at once, asks for confirmation, opens a dialog, or downloads a file. */
export type Choice = { label: string } & ({ run(): unknown } | Confirmation | DialogChoice | { href: string })

interface DialogChoice {
  dialog(onClose: () => void): VNode
}

interface MenuProps {
  label: string
  /** Called only when the menu opens. */
  choices(): Array<Choice | false | undefined>
  class?: string
  children?: ComponentChildren
}

interface ListProps {
  label: string
  choices: Choice[]
  anchor: DOMRect
  onChoose(choice?: Choice): void
}

/** The menu is a modal dialog, so it is above every frame and card, and the browser handles focus and Escape. */
function List({ label, choices, anchor, onChoose }: ListProps): VNode {
  const ref = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    const list = ref.current as HTMLDialogElement
    list.showModal()
    list.style.left = `${Math.max(MARGIN, Math.min(anchor.right, innerWidth - MARGIN) - list.offsetWidth)}px`
    list.style.top = `${Math.max(MARGIN, Math.min(anchor.bottom, innerHeight - list.offsetHeight - MARGIN))}px`
  }, [])

  const choose = (choice?: Choice): void => {
    ref.current?.close()
    onChoose(choice)
  }
  const step = (event: KeyboardEvent): void => {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key]
    if (!by) return
    event.preventDefault()
    const items = [...(ref.current?.children ?? [])] as HTMLElement[]
    items.at((items.indexOf(event.target as HTMLElement) + by) % items.length)?.focus()
  }

  return (
    <dialog
      ref={ref}
      class="menu"
      aria-label={label}
      onCancel={() => choose()}
      onKeyDown={step}
      onClick={({ target }) => target === ref.current && choose()}
    >
      {choices.map((choice) =>
        'href' in choice ? (
          <a key={choice.label} href={choice.href} download onClick={() => setTimeout(choose)}>
            {choice.label}
          </a>
        ) : (
          <button key={choice.label} type="button" onClick={() => choose(choice)}>
            {choice.label}
          </button>
        ),
      )}
    </dialog>
  )
}

export function Menu({ label, choices, children = '⋯', class: className = 'quiet more' }: MenuProps): VNode {
  const [shown, setShown] = useState<
    { anchor: DOMRect } | Confirmation | DialogChoice | { label: string; error: string }
  >()
  const close = (): void => setShown(undefined)

  async function choose(choice?: Choice): Promise<void> {
    setShown(choice && ('question' in choice || 'dialog' in choice) ? choice : undefined)
    try {
      if (choice && 'run' in choice) await choice.run()
    } catch (error) {
      setShown({ label: choice?.label ?? '', error: messageOf(error) })
    }
  }

  return (
    <>
      <button
        type="button"
        class={className}
        aria-label={label}
        aria-haspopup="dialog"
        onClick={({ currentTarget }) => setShown({ anchor: currentTarget.getBoundingClientRect() })}
      >
        {children}
      </button>
      {shown && 'anchor' in shown && (
        <List
          label={label}
          anchor={shown.anchor}
          choices={choices().filter((choice) => !!choice)}
          onChoose={choose}
        />
      )}
      {shown && 'question' in shown && <ConfirmDialog {...shown} onClose={close} />}
      {shown && 'dialog' in shown && shown.dialog(close)}
      {shown && 'error' in shown && (
        <Dialog title={`“${shown.label}” did not work`} onClose={close}>
          <p role="alert">{shown.error}</p>
        </Dialog>
      )}
    </>
  )
}
