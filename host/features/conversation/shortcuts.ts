import { useEffect } from 'preact/hooks'
import type { ConversationState } from './conversation-state.ts'
import { postAround } from './flow.tsx'
import { postsOnScreen } from './read-tracking.ts'

export const SHORTCUTS = {
  n: 'Go to the next unread post',
  j: 'Go to the next post',
  k: 'Go to the previous post',
  r: 'Reply to this post',
  e: 'Edit this message',
  c: 'Write a new message',
}

function press(key: keyof typeof SHORTCUTS, conversation: ConversationState, focus: Element): void {
  const rows = conversation.rows.peek()
  const focused = postAround(focus)
  const index = rows.findIndex(({ id }) => id === (focused ?? postsOnScreen()[0]))
  const row = rows[index]
  const neighbour = focused ? rows[index + (key === 'j' ? 1 : -1)] : row

  if (key === 'n') conversation.goToNextUnread()
  if ((key === 'j' || key === 'k') && neighbour) conversation.goTo(neighbour.id, 'nearest')
  if (key === 'c' && conversation.mayWrite) conversation.write()
  if (!focused || !row || conversation.drafts.peek().has(row.id)) return
  if (key === 'r' && conversation.mayWrite) conversation.write(row)
  if (key === 'e' && conversation.mayEdit(row.post)) conversation.edit(row.id)
}

/** Single-key shortcuts, which apply while no field or dialog has the focus. */
export function useShortcuts(conversation: ConversationState): void {
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const key = event.key.toLowerCase()
      const focus = event.target as Element
      const isTaken =
        event.defaultPrevented || focus.closest('input[type="text"], textarea, select, dialog, .editor')
      if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(SHORTCUTS, key)) return
      event.preventDefault()
      press(key as keyof typeof SHORTCUTS, conversation, focus)
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  }, [])
}
