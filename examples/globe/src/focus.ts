import { useLayoutEffect } from 'preact/hooks'

export const SURFACE_ID = 'surface'

export function focusGlobe(): void {
  document.getElementById(SURFACE_ID)?.focus({ preventScroll: true })
}

/** Gives the globe the keyboard when a redraw removes the control that had it, as anyone's deletion can. */
export function useRestoredFocus(): void {
  const focused = document.hasFocus() ? document.activeElement : null
  useLayoutEffect(() => {
    if (focused && !focused.isConnected && document.activeElement === document.body) focusGlobe()
  })
}
