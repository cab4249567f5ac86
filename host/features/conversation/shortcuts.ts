import { useEffect } from 'preact/hooks'
import type { Desk } from './conversation-state.ts'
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

function press(key: keyof typeof SHORTCUTS, desk: Desk, focus: Element): void {
  const rows = desk.rows.peek()
  const focused = postAround(focus)
  const index = rows.findIndex(({ id }) => id === (focused ?? postsOnScreen()[0]))
  const row = rows[index]
  const neighbour = focused ? rows[index + (key === 'j' ? 1 : -1)] : row

  if (key === 'n') desk.goToNextUnread()
  if ((key === 'j' || key === 'k') && neighbour) desk.goTo(neighbour.id, 'nearest')
  if (key === 'c' && desk.mayWrite) desk.write()
  if (!focused || !row || desk.drafts.peek().has(row.id)) return
  if (key === 'r' && desk.mayWrite) desk.write(row)
  if (key === 'e' && desk.mayEdit(row.post)) desk.edit(row.id)
}

/** Single keys, for whenever nothing is being typed. */
export function useShortcuts(desk: Desk): void {
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      const [key, focus] = [event.key.toLowerCase(), event.target as Element]
      const isTaken =
        event.defaultPrevented || focus.closest('input[type="text"], textarea, select, dialog, .editor')
      if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(SHORTCUTS, key)) return
      event.preventDefault()
      press(key as keyof typeof SHORTCUTS, desk, focus)
    }
    addEventListener('keydown', onKey)
    return () => removeEventListener('keydown', onKey)
  }, [])
}
