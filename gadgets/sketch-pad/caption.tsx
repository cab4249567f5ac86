import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { is, sharedValue } from 'wavehost/sdk'
import { useGadget, useShared } from 'wavehost/sdk/preact'

const MAX_CAPTION_LENGTH = 200

/** What the drawing shows, in the words of those who drew it. */
export function Caption(): VNode | null {
  const gadget = useGadget()
  const caption = useShared((gadget) => sharedValue(gadget, 'caption', is.string))
  const [draft, setDraft] = useState<string>()
  const text = caption.value?.slice(0, MAX_CAPTION_LENGTH) ?? ''

  function save(): void {
    if (draft !== undefined) void caption.set(draft.trim() || undefined)
    setDraft(undefined)
  }
  if (!gadget.canWrite()) return text ? <p dir="auto">{text}</p> : null
  return (
    <input
      class="caption"
      aria-label="Caption"
      placeholder="Say in words what it shows"
      dir="auto"
      maxLength={MAX_CAPTION_LENGTH}
      value={draft ?? text}
      onInput={(event) => setDraft(event.currentTarget.value)}
      onKeyDown={({ key }) => key === 'Enter' && save()}
      onBlur={save}
    />
  )
}
