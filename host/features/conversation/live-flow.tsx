import type { VNode } from 'preact'
import { useCallback, useEffect, useRef } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { useFileDrop } from '../../ui/file-drop.ts'
import { AddGadget, isGadgetFile, useGadgetAdder } from '../gallery/add-gadget.tsx'
import type { Desk } from './conversation-state.ts'
import { Flow } from './flow.tsx'
import { LivePost } from './live-post.tsx'
import { postsOnScreen, useReadingBySight } from './read-tracking.ts'
import { useShortcuts } from './shortcuts.ts'

/** Opens the wave at the post that the link names, or else at the first unread one, unless the reader has set off already. */
function useArrival(desk: Desk): void {
  const isKnown = desk.unread.isKnown.value
  const target = useRef(desk.target.peek()).current
  const isThere = desk.rows.value.some(({ id }) => id === target)
  useEffect(() => {
    if (target && isThere) desk.goTo(target)
  }, [isThere])
  useEffect(() => {
    const [first] = desk.unreadIds.peek()
    if (isKnown && first && !desk.target.peek() && scrollY === 0 && !postsOnScreen().includes(first))
      desk.goTo(first)
  }, [isKnown])
}

function NextUnread({ desk }: { desk: Desk }): VNode | null {
  const count = desk.unreadIds.value.length
  if (count === 0) return null
  return (
    <button
      type="button"
      class="primary next-unread"
      aria-keyshortcuts="n"
      onClick={() => desk.goToNextUnread()}
    >
      Next unread ({count}) <kbd>N</kbd>
    </button>
  )
}

/** The conversation as it is now, and the ways to add to it. */
export function LiveFlow({ desk }: { desk: Desk }): VNode {
  const rows = desk.rows.value
  const isEditor = atLeast(desk.role.value, 'editor')
  const adder = useGadgetAdder(desk.replica)
  const draw = useCallback((row: Row) => <LivePost desk={desk} row={row} />, [])
  useArrival(desk)
  useShortcuts(desk)
  useReadingBySight(desk.unread)

  const isDragging = useFileDrop((files) => {
    const gadgets = isEditor ? files.filter(isGadgetFile) : []
    if (gadgets.length > 0) adder.upload(gadgets)
    if (gadgets.length === files.length || !desk.mayWrite) return
    desk.dropped.value = files.filter((file) => !gadgets.includes(file))
    desk.write()
  })
  const isWritingAtEnd = [...desk.drafts.value.values()].some(
    ({ parent, state }) => parent === null && state === 'writing',
  )

  return (
    <>
      <Flow rows={rows} target={desk.target.value} draw={draw} />
      {rows.length === 0 && <p class="empty">There is nothing in this wave yet.</p>}
      {desk.mayWrite && !isWritingAtEnd && (
        <button type="button" class="write" aria-keyshortcuts="c" onClick={() => desk.write()}>
          Write a message
        </button>
      )}
      {isEditor && <AddGadget adder={adder} />}
      <NextUnread desk={desk} />
      {/* This covers the frames too, which would otherwise swallow the drop. */}
      {isDragging && desk.mayWrite && (
        <div class="drop-cover">
          {isEditor ? 'Drop to add a gadget, or to attach a file' : 'Drop to attach'}
        </div>
      )}
    </>
  )
}
