import { useEffect, useRef, useState } from 'preact/hooks'

/**
 * Handles files dropped anywhere on the page, unless an element has handled them. Returns whether files are being
 * dragged over the page.
 */
export function useFileDrop(onFiles: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false)
  const latest = useRef(onFiles)
  latest.current = onFiles

  useEffect(() => {
    const listening = new AbortController()
    const on = (type: 'dragover' | 'dragleave' | 'drop', handle: (event: DragEvent) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes('Files')) return
        handle(event)
        event.preventDefault()
      }
      addEventListener(type, listener, { signal: listening.signal })
    }
    on('dragover', () => setDragging(true))
    on('dragleave', ({ relatedTarget }) => relatedTarget || setDragging(false))
    on('drop', ({ dataTransfer, defaultPrevented }) => {
      setDragging(false)
      if (!defaultPrevented) latest.current([...(dataTransfer?.files ?? [])])
    })
    return () => listening.abort()
  }, [])
  return dragging
}
