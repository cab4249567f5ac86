import type { VNode } from 'preact'
import { useCallback, useEffect, useRef } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { isGadgetFile } from '../../frames/formats/index.ts'
import { useFileDrop } from '../../ui/file-drop.ts'
import { AddGadget, useGadgetAdder } from '../gallery/add-gadget.tsx'
import type { ConversationState } from './conversation-state.ts'
import { Flow } from './flow.tsx'
import { LivePost } from './live-post.tsx'
import { postsOnScreen, useReadTracking } from './read-tracking.ts'
import { useShortcuts } from './shortcuts.ts'

/** Scrolls to the post that the link names, or else to the first unread one, unless the reader has already scrolled. */
function useInitialScroll(conversation: ConversationState): void {
  const isKnown = conversation.unread.isKnown.value
  const target = useRef(conversation.target.peek()).current
  const isThere = conversation.rows.value.some(({ id }) => id === target)
  useEffect(() => {
    if (target && isThere) conversation.goTo(target)
  }, [isThere])
  useEffect(() => {
    const [first] = conversation.unreadIds.peek()
    if (isKnown && first && !conversation.target.peek() && scrollY === 0 && !postsOnScreen().includes(first))
      conversation.goTo(first)
  }, [isKnown])
}

function NextUnread({ conversation }: { conversation: ConversationState }): VNode | null {
  const count = conversation.unreadIds.value.length
  if (count === 0) return null
  return (
    <button
      type="button"
      class="primary next-unread"
      aria-keyshortcuts="n"
      onClick={() => conversation.goToNextUnread()}
    >
      Next unread ({count}) <kbd>N</kbd>
    </button>
  )
}

/** The conversation as it is now, and the ways to add to it. */
export function LiveFlow({ conversation }: { conversation: ConversationState }): VNode {
  const rows = conversation.rows.value
  const isEditor = atLeast(conversation.role.value, 'editor')
  const adder = useGadgetAdder(conversation.replica)
  const draw = useCallback((row: Row) => <LivePost conversation={conversation} row={row} />, [])
  useInitialScroll(conversation)
  useShortcuts(conversation)
  useReadTracking(conversation.unread)

  const isDragging = useFileDrop((files) => {
    const gadgets = isEditor ? files.filter(isGadgetFile) : []
    if (gadgets.length > 0) adder.upload(gadgets)
    if (gadgets.length === files.length || !conversation.mayWrite) return
    conversation.droppedFiles.value = files.filter((file) => !gadgets.includes(file))
    conversation.write()
  })
  const isWritingAtEnd = [...conversation.drafts.value.values()].some(
    ({ parent, state }) => parent === null && state === 'writing',
  )

  return (
    <>
      <Flow rows={rows} target={conversation.target.value} draw={draw} />
      {rows.length === 0 && <p class="empty">There is nothing in this wave yet.</p>}
      {conversation.mayWrite && !isWritingAtEnd && (
        <button type="button" class="write" aria-keyshortcuts="c" onClick={() => conversation.write()}>
          Write a message
        </button>
      )}
      {isEditor && <AddGadget adder={adder} />}
      <NextUnread conversation={conversation} />
      {/* This covers the frames too, which would otherwise swallow the drop. */}
      {isDragging && conversation.mayWrite && (
        <div class="drop-cover">
          {isEditor ? 'Drop to add a gadget, or to attach a file' : 'Drop to attach'}
        </div>
      )}
    </>
  )
}
