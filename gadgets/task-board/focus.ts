import { useLayoutEffect, useRef } from 'preact/hooks'

/**
 * A card that changes column is remounted, which loses the focus. This restores it to the element with the same id. It
 * returns a function that focuses an id after the next render.
 */
export function useRestoredFocus(): (id: string) => void {
  const wanted = useRef<string | undefined>(undefined)
  const before = document.hasFocus() ? document.activeElement : null
  const fallbackId = before?.closest('section')?.querySelector('h2')?.id ?? ''
  const caret = before instanceof HTMLTextAreaElement ? [before.selectionStart, before.selectionEnd] : []

  useLayoutEffect(() => {
    const isLost = before && before !== document.body && document.activeElement === document.body
    const id = wanted.current ?? (isLost ? before.id : undefined)
    wanted.current = undefined
    if (id === undefined) return
    const target =
      document.getElementById(id) ?? document.getElementById(fallbackId) ?? document.querySelector('h2')
    target?.focus({ preventScroll: id === before?.id })
    if (target instanceof HTMLInputElement) target.select()
    if (target instanceof HTMLTextAreaElement) {
      const [start = target.value.length, end = start] = caret
      target.setSelectionRange(start, end)
    }
  })

  return (id) => {
    wanted.current = id
  }
}
