import { useComputed } from '@preact/signals'
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import * as Y from 'yjs'
import type { Row } from '../../../protocol/posts.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import { api } from '../../client/api.ts'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { Banner } from '../../ui/states.tsx'
import type { ConversationState } from './conversation-state.ts'
import { DraftCard } from './draft-card.tsx'
import { useEditorModule } from './lazy-editor.ts'
import { GoneCard, MessageCard } from './message-card.tsx'
import { PostActions } from './post-menu.tsx'
import { RichText } from './rich-text.tsx'

interface PostProps {
  conversation: ConversationState
  row: Row
}

/** A message that its author leaves empty this soon after posting was abandoned during live typing, and is removed. */
const ABANDONED_WITHIN_MS = 5 * 60_000

function UnreadTag({ conversation, row: { id } }: PostProps): VNode | null {
  const label = useComputed(() => {
    const activity = conversation.unread.posts.value.get(id)
    if (!activity) return undefined
    if (activity.mentions.includes(conversation.replica.viewerId)) return 'Mentions you'
    return activity.kind === 'gadget' && activity.action !== 'add'
      ? `Changed by ${conversation.replica.directory.value.nameOf(activity.author) ?? 'someone'}`
      : 'New'
  }).value
  if (label) conversation.unreadLabels.set(id, label)
  const shown = conversation.unreadLabels.get(id)
  return shown ? <span class={label ? 'tag news unread' : 'tag news'}>{shown}</span> : null
}

function EditorsTag({ conversation, row }: PostProps): VNode | null {
  const names = useComputed(() => {
    const editors = conversation.replica.presence.carets.value.filter(({ message }) => message === row.id)
    return [...new Set(editors.map(({ name }) => name))].join(', ')
  }).value
  return names ? <span class="tag">Editing: {names}</span> : null
}

function MessageBody({ conversation, row }: PostProps): VNode {
  const { content } = conversation.replica
  function check(position: number, isChecked: boolean): void {
    const isItem = (node: unknown): boolean => node instanceof Y.XmlElement && node.nodeName === 'list_item'
    const items = [...(content.fragmentOf(row.id).peek()?.createTreeWalker(isItem) ?? [])] as unknown[]
    const item = items[position] as Y.XmlElement<{ checked: boolean }> | undefined
    item?.setAttribute('checked', isChecked)
  }
  return (
    <RichText
      body={content.bodyOf(row.id).value}
      lookups={conversation.lookups}
      onCheck={conversation.mayEdit(row.post) ? check : undefined}
    />
  )
}

function MessageEditor({ conversation, row }: PostProps): VNode {
  const { content, viewerId } = conversation.replica
  const module = useEditorModule()
  const fragment = content.fragmentOf(row.id).value
  const [isUploading, setUploading] = useState(false)

  function done(): void {
    if (isUploading) return
    conversation.editing.value = undefined
    conversation.focused.value = undefined
    conversation.goTo(row.id, 'nearest')
    const isOwnAndNew = row.post.author === viewerId && Date.now() - row.post.time < ABANDONED_WITHIN_MS
    if (isOwnAndNew && plainText(content.bodyOf(row.id).peek()) === '')
      api('DELETE /waves/:wave/messages/:message', conversation.addressOf(row).parameters).catch(() => {})
  }

  return (
    <>
      <Banner>
        {module === 'unreachable' &&
          'The editor could not be fetched. Reload the page when you are back online.'}
      </Banner>
      {typeof module === 'object' && fragment ? (
        <module.Editor
          key={fragment}
          context={conversation}
          id={row.id}
          content={{ fragment }}
          onSubmit={done}
          onEscape={done}
          onBusy={setUploading}
        />
      ) : (
        <MessageBody conversation={conversation} row={row} />
      )}
      <footer>
        <span class="hint">Everyone sees this as you type.</span>
        <button type="button" class="primary" title="Ctrl+Enter" disabled={isUploading} onClick={done}>
          Done
        </button>
      </footer>
    </>
  )
}

function LiveMessage({ conversation, row }: PostProps): VNode {
  const isEditing =
    useComputed(() => conversation.editing.value === row.id).value && conversation.mayEdit(row.post)
  return (
    <MessageCard
      post={row.post}
      directory={conversation.replica.directory.value}
      tags={
        <>
          <UnreadTag conversation={conversation} row={row} />{' '}
          <EditorsTag conversation={conversation} row={row} />
        </>
      }
      actions={!isEditing && <PostActions conversation={conversation} row={row} />}
    >
      {isEditing ? (
        <MessageEditor conversation={conversation} row={row} />
      ) : (
        <MessageBody conversation={conversation} row={row} />
      )}
    </MessageCard>
  )
}

function LiveGadget({ conversation, row }: PostProps): VNode {
  const instance = conversation.instances.value.get(row.id)
  if (!instance) return <GoneCard post={row.post} />
  return (
    <GadgetCard
      instance={instance}
      source={conversation.replica}
      onCompose={conversation.mayWrite ? (offer) => conversation.writeWith(offer, row) : undefined}
      tags={
        <>
          <UnreadTag conversation={conversation} row={row} />
          {!conversation.mayWrite && <span class="tag">View only</span>}
        </>
      }
      actions={<PostActions conversation={conversation} row={row} />}
    />
  )
}

/** One row of the wave as it is now. */
export function LivePost({ conversation, row }: PostProps): VNode {
  // A draft that changes gets a new row, so nothing here has to watch all drafts.
  const draft = conversation.drafts.peek().get(row.id)
  if (draft) return <DraftCard conversation={conversation} draft={draft} row={row} />
  if (row.post.gone) return <GoneCard post={row.post} />
  return row.post.kind === 'gadget' ? (
    <LiveGadget conversation={conversation} row={row} />
  ) : (
    <LiveMessage conversation={conversation} row={row} />
  )
}
