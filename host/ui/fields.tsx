import type { ComponentChildren, VNode } from 'preact'
import { useId, useState } from 'preact/hooks'
import { useAction } from './async.ts'
import { Banner } from './states.tsx'

interface TextFormProps {
  label: string
  button: string
  maxLength: number
  initial?: string
  autocomplete?: 'nickname'
  /** Set if the form is the page's main action. It takes the focus, and its button is highlighted. */
  isPrimary?: boolean
  onSubmit(text: string): Promise<unknown>
}

/** One line of text and its button. What was typed stays if saving it fails. */
export function TextForm({
  label,
  button,
  initial = '',
  isPrimary,
  onSubmit,
  ...input
}: TextFormProps): VNode {
  const [text, setText] = useState(initial)
  const { run, busy, error } = useAction()
  const id = useId()
  const submit = (event: Event): void => {
    event.preventDefault()
    run(() => onSubmit(text))
  }

  return (
    <form onSubmit={submit}>
      <label for={id}>{label}</label>
      <div class="row">
        <input
          {...input}
          id={id}
          type="text"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
          autofocus={isPrimary}
          required
          pattern=".*\S.*"
        />
        <button
          type="submit"
          class={isPrimary ? 'primary' : undefined}
          disabled={busy || (!isPrimary && text === initial)}
        >
          {button}
        </button>
      </div>
      <Banner>{error}</Banner>
    </form>
  )
}

interface FileButtonProps {
  accept?: string
  onFile(file: File): void
  children: ComponentChildren
}

export function FileButton({ accept, onFile, children }: FileButtonProps): VNode {
  const pick = (input: HTMLInputElement): void => {
    const [file] = input.files ?? []
    if (file) onFile(file)
    // Lets the same file be picked again after it has been corrected.
    input.value = ''
  }
  return (
    <label class="button">
      {children}
      <input
        type="file"
        class="visually-hidden"
        accept={accept}
        onChange={(event) => pick(event.currentTarget)}
      />
    </label>
  )
}
