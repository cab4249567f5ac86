// A frame cannot use the async Clipboard API, so everything goes through the `copy`, `cut` and `paste` events.
import { clear, copy, paste } from './commands.ts'
import type { ViewState } from './view-state.ts'

/** Returns a function that removes the listeners. */
export function handleClipboard(view: ViewState, redraw: () => void): () => void {
  function onClipboardEvent(event: ClipboardEvent): void {
    const { type, clipboardData } = event
    if (!clipboardData || event.defaultPrevented) return
    if (type === 'paste') {
      const text = clipboardData.getData('text/plain')
      // A phone can paste only into a cell that is being edited, so text that looks like a table is pasted as one there
      // too.
      const isTable = text.includes('\t') || (!view.draft?.text && text.includes('\n'))
      if (view.draft && !isTable) return
      paste(view, text)
    } else {
      if (view.draft) return
      clipboardData.setData('text/plain', copy(view, false))
      if (type === 'cut') clear(view)
    }
    event.preventDefault()
    redraw()
  }
  const listening = new AbortController()
  for (const type of ['copy', 'cut', 'paste'] as const)
    document.addEventListener(type, onClipboardEvent, { signal: listening.signal })
  return () => listening.abort()
}

export function copyTable(view: ViewState): void {
  function fill(event: ClipboardEvent): void {
    event.clipboardData?.setData('text/plain', copy(view, true))
    event.preventDefault()
  }
  view.commit()
  view.notice = {
    text: 'This browser would not copy. Select the cells and copy them instead.',
    isRefusal: true,
  }
  addEventListener('copy', fill, { capture: true })
  // Safari copies only while something is selected.
  getSelection()?.selectAllChildren(document.body)
  document.execCommand('copy')
  getSelection()?.removeAllRanges()
  removeEventListener('copy', fill, { capture: true })
}
