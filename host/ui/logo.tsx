import type { VNode } from 'preact'

/** An inline copy of `logo.svg`. As an image, the browser would build a document for it before drawing the wave. */
export function Logo(): VNode {
  return (
    <svg width="26" height="26" viewBox="0 0 32 32" aria-hidden="true">
      <rect width="32" height="32" rx="8" fill="#0b6b8a" />
      <path
        d="M6 13q5-6 10 0t10 0M6 20q5-6 10 0t10 0"
        fill="none"
        stroke="#fff"
        stroke-width="2.6"
        stroke-linecap="round"
      />
    </svg>
  )
}
