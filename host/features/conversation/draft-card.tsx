import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Draft } from '../../client/device-records.ts'
import { ConfirmButton } from '../../ui/dialog.tsx'
import { Banner } from '../../ui/states.tsx'
import type { ConversationState } from './conversation-state.ts'
import { useEditorModule } from './lazy-editor.ts'
import { MessageCard } from './message-card.tsx'
import { RichText } from './rich-text.tsx'

interface DraftProps {
  conversation: ConversationState
  draft: Draft
}

/** A plain text field that takes typing while the editor loads, and replaces the editor if that cannot be loaded. */
function PlainField({
  conversation,
  draft,
  onChange,
  onPost,
}: DraftProps & { onChange(body: Body): void; onPost(): void }): VNode {
  const ref = useRef<HTMLTextAreaElement>(null)
  const earlier = useRef(draft.body).current
  useLayoutEffect(() => {
    if (conversation.focused.peek() === draft.id) ref.current?.focus()
  }, [])
  const change = (text: string): void =>
    onChange([
      ...earlier,
      ...text
        .split('\n')
        .map((line) => ({ type: 'paragraph', content: line ? [{ type: 'text', text: line }] : [] })),
    ])

  return (
    <div class="editor">
      {earlier.length > 0 && <RichText body={earlier} lookups={conversation.lookups} />}
      <textarea
        ref={ref}
        class="rich-text"
        aria-label="Message, as plain text"
        onInput={({ currentTarget }) => change(currentTarget.value)}
        onKeyDown={({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey) && onPost()}
      />
    </div>
  )
}

function Composer({ conversation, draft }: DraftProps): VNode {
  const { drafts, isOffline } = conversation.replica
  const module = useEditorModule()
  const [isEmpty, setEmpty] = useState(plainText(draft.body) === '')
  const [isUploading, setUploading] = useState(false)

  // The editor is taller than the field that stood in for it, and would push Post off the screen.
  const shouldFocus = conversation.focused.peek() === draft.id
  useLayoutEffect(() => {
    if (shouldFocus && typeof module === 'object') conversation.goTo(draft.id, 'nearest')
  }, [module])

  const change = (body: Body): void => {
    drafts.update(draft, body)
    setEmpty(plainText(body) === '')
  }
  const discard = async (): Promise<void> => {
    drafts.discard(draft)
    if (draft.parent) conversation.goTo(draft.parent, 'nearest')
  }
  const post = (): void => {
    if (plainText(draft.body) === '' || isUploading) return
    drafts.post(draft)
    conversation.focused.value = undefined
    conversation.goTo(draft.id, 'nearest')
  }
  /** Posts the draft as it is, and opens the message's editor once it is in the wave. */
  const goLive = (): void => {
    drafts.post(draft)
    conversation.edit(draft.id)
  }

  return (
    <>
      <Banner>{draft.refusal && `This was not posted. ${draft.refusal}`}</Banner>
      {typeof module === 'object' ? (
        <module.Editor
          context={conversation}
          id={draft.id}
          content={{ initial: draft.body, onChange: change }}
          onSubmit={post}
          onEscape={() =>
            plainText(draft.body) === '' && !isUploading
              ? discard()
              : conversation.goTo(draft.parent ?? draft.id, 'nearest')
          }
          onBusy={setUploading}
        />
      ) : (
        <PlainField conversation={conversation} draft={draft} onChange={change} onPost={post} />
      )}
      <footer>
        <label class="switch">
          <input
            type="checkbox"
            checked={false}
            disabled={isOffline.value || isUploading || typeof module !== 'object'}
            onChange={goLive}
          />
          Live typing
        </label>
        {isEmpty ? (
          <button type="button" class="quiet" onClick={discard}>
            Cancel
          </button>
        ) : (
          <ConfirmButton
            label="Discard"
            question="Discard this draft?"
            consequence="What you have written will be gone."
            action={discard}
          />
        )}
        <button
          type="button"
          class="primary"
          title="Ctrl+Enter"
          disabled={isEmpty || isUploading}
          onClick={post}
        >
          Post
        </button>
      </footer>
    </>
  )
}

/** A message that only its writer can see, until it has been posted and has arrived. */
export function DraftCard({ conversation, draft, row }: DraftProps & { row: Row }): VNode {
  const isSending = draft.state === 'sending'
  const note = !isSending
    ? 'Draft, only you can see it'
    : conversation.replica.isOffline.value
      ? 'Sent when you are back online'
      : 'Sending…'
  return (
    <MessageCard
      post={row.post}
      directory={conversation.replica.directory.value}
      tags={<span class="tag">{note}</span>}
    >
      {isSending ? (
        <RichText body={draft.body} lookups={conversation.lookups} />
      ) : (
        <Composer conversation={conversation} draft={draft} />
      )}
    </MessageCard>
  )
}
