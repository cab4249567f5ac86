import { useComputed } from '@preact/signals'
import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import * as Y from 'yjs'
import type { Row } from '../../../protocol/posts.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import { api } from '../../client/api.ts'
import { GadgetCard } from '../../frames/card/gadget-card.tsx'
import { Banner } from '../../ui/states.tsx'
import type { Desk } from './conversation-state.ts'
import { DraftCard } from './draft-card.tsx'
import { useEditorModule } from './lazy-editor.ts'
import { GoneCard, MessageCard } from './message-card.tsx'
import { PostActions } from './post-menu.tsx'
import { RichText } from './rich-text.tsx'

interface PostProps {
  desk: Desk
  row: Row
}

/** An empty message that is left this soon after it appeared was begun with live typing, and given up. */
const GIVING_UP_MS = 5 * 60_000

function NewsTag({ desk, row: { id } }: PostProps): VNode | null {
  const news = useComputed(() => {
    const activity = desk.unread.posts.value.get(id)
    if (!activity) return undefined
    if (activity.mentions.includes(desk.replica.viewerId)) return 'Mentions you'
    return activity.kind === 'gadget' && activity.action !== 'add'
      ? `Changed by ${desk.replica.cast.value.nameOf(activity.author) ?? 'someone'}`
      : 'New'
  }).value
  if (news) desk.fresh.set(id, news)
  const shown = desk.fresh.get(id)
  return shown ? <span class={news ? 'tag news unread' : 'tag news'}>{shown}</span> : null
}

function EditorsTag({ desk, row }: PostProps): VNode | null {
  const names = useComputed(() => {
    const editors = desk.replica.presence.editors.value.filter(({ message }) => message === row.id)
    return [...new Set(editors.map(({ name }) => name))].join(', ')
  }).value
  return names ? <span class="tag">Editing: {names}</span> : null
}

function Reading({ desk, row }: PostProps): VNode {
  const { conversation } = desk.replica
  function check(position: number, isChecked: boolean): void {
    const isItem = (node: unknown): boolean => node instanceof Y.XmlElement && node.nodeName === 'list_item'
    const items = [...(conversation.fragmentOf(row.id).peek()?.createTreeWalker(isItem) ?? [])] as unknown[]
    const item = items[position] as Y.XmlElement<{ checked: boolean }> | undefined
    item?.setAttribute('checked', isChecked)
  }
  return (
    <RichText
      body={conversation.bodyOf(row.id).value}
      setting={desk.setting}
      onCheck={desk.mayEdit(row.post) ? check : undefined}
    />
  )
}

function Editing({ desk, row }: PostProps): VNode {
  const { conversation, viewerId } = desk.replica
  const module = useEditorModule()
  const fragment = conversation.fragmentOf(row.id).value
  const [isUploading, setUploading] = useState(false)

  function done(): void {
    if (isUploading) return
    desk.editing.value = undefined
    desk.focused.value = undefined
    desk.goTo(row.id, 'nearest')
    const isOwnAndNew = row.post.author === viewerId && Date.now() - row.post.time < GIVING_UP_MS
    if (isOwnAndNew && plainText(conversation.bodyOf(row.id).peek()) === '')
      api('DELETE', desk.pathOf(row)).catch(() => {})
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
          desk={desk}
          id={row.id}
          content={{ fragment }}
          onSubmit={done}
          onEscape={done}
          onBusy={setUploading}
        />
      ) : (
        <Reading desk={desk} row={row} />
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

function LiveMessage({ desk, row }: PostProps): VNode {
  const isEditing = useComputed(() => desk.editing.value === row.id).value && desk.mayEdit(row.post)
  return (
    <MessageCard
      post={row.post}
      cast={desk.replica.cast.value}
      tags={
        <>
          <NewsTag desk={desk} row={row} /> <EditorsTag desk={desk} row={row} />
        </>
      }
      actions={!isEditing && <PostActions desk={desk} row={row} />}
    >
      {isEditing ? <Editing desk={desk} row={row} /> : <Reading desk={desk} row={row} />}
    </MessageCard>
  )
}

function LiveGadget({ desk, row }: PostProps): VNode {
  const instance = desk.instances.value.get(row.id)
  if (!instance) return <GoneCard post={row.post} />
  return (
    <GadgetCard
      instance={instance}
      source={desk.replica}
      onCompose={desk.mayWrite ? (offer) => desk.writeWith(offer, row) : undefined}
      tags={
        <>
          <NewsTag desk={desk} row={row} />
          {!desk.mayWrite && <span class="tag">View only</span>}
        </>
      }
      actions={<PostActions desk={desk} row={row} />}
    />
  )
}

/** One row of the wave as it is now. */
export function LivePost({ desk, row }: PostProps): VNode {
  // A draft that changes gets a new row, so nothing here has to watch all drafts.
  const draft = desk.drafts.peek().get(row.id)
  if (draft) return <DraftCard desk={desk} draft={draft} row={row} />
  if (row.post.gone) return <GoneCard post={row.post} />
  return row.post.kind === 'gadget' ? (
    <LiveGadget desk={desk} row={row} />
  ) : (
    <LiveMessage desk={desk} row={row} />
  )
}
