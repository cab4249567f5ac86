import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Gadget, type SharedValue, sharedValue } from 'wavehost/sdk'
import { useGadget, useShared } from 'wavehost/sdk/preact'
import { Heading, takeFocus } from './ballot.tsx'
import { textUpTo } from './voters.ts'

const KEY = 'question'
const MAX_QUESTION_LENGTH = 200

const questionOf = (gadget: Gadget): SharedValue<string> =>
  sharedValue(gadget, KEY, textUpTo(MAX_QUESTION_LENGTH))

/** A gadget's heading, which those who may write the key `question` can reword. */
export function Question({ fallback }: { fallback: string }): VNode {
  const mayEdit = useGadget().canWrite(KEY)
  const question = useShared(questionOf)
  const [draft, setDraft] = useState<string>()

  if (draft === undefined || !mayEdit) {
    return (
      <header>
        <Heading>{question.value?.trim() || fallback}</Heading>
        {mayEdit && (
          <button type="button" class="quiet" onClick={() => setDraft(question.value ?? '')}>
            Edit<span class="unseen"> the question</span>
          </button>
        )}
      </header>
    )
  }
  const save = (event: Event): void => {
    event.preventDefault()
    void question.set(draft.trim() || undefined)
    setDraft(undefined)
  }
  return (
    <form class="row" onSubmit={save}>
      <input
        ref={takeFocus}
        aria-label="Question"
        placeholder={fallback}
        maxLength={MAX_QUESTION_LENGTH}
        value={draft}
        onInput={({ currentTarget }) => setDraft(currentTarget.value)}
        onKeyDown={({ key }) => key === 'Escape' && setDraft(undefined)}
      />
      <button type="submit" class="primary">
        Save
      </button>
      <button type="button" class="quiet" onClick={() => setDraft(undefined)}>
        Cancel
      </button>
    </form>
  )
}
