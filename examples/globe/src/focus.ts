import { useLayoutEffect } from 'preact/hooks'

export const SURFACE_ID = 'surface'

export function focusGlobe(): void {
  document.getElementById(SURFACE_ID)?.focus({ preventScroll: true })
}

/**
 * Focuses the globe when a re-render removes the focused control, as happens when anyone deletes the selected shape.
 */
export function useRestoredFocus(): void {
  const focused = document.hasFocus() ? document.activeElement : null
  useLayoutEffect(() => {
    if (focused && !focused.isConnected && document.activeElement === document.body) focusGlobe()
  })
}
