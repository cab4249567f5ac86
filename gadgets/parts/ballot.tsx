// Components shared by the gadgets that ask a question.
import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import { renderGadget, useGadget } from 'wavehost/sdk/preact'
import { Person } from './people.tsx'
import type { Voter } from './voters.ts'

const COLLAPSED_LENGTH = 6

/**
 * Renders the gadget. If the focused control is removed or disabled, the heading takes the focus, so it is not lost.
 */
export function renderBallot(app: VNode): void {
  let focused: Element | undefined
  addEventListener('focusin', ({ target }) => {
    focused = target as Element
  })
  new MutationObserver(() => {
    if (focused && document.hasFocus() && (!focused.isConnected || focused.matches(':disabled')))
      document.querySelector('h1')?.focus({ preventScroll: true })
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ['disabled'] })
  void renderGadget(app, document.body)
}

/** A `ref` that focuses an element when it mounts, for controls that the viewer has just opened. */
export function takeFocus(element: HTMLElement | null): void {
  element?.focus()
}

export function Heading({ children }: { children: ComponentChildren }): VNode {
  return (
    <h1 tabIndex={-1} dir="auto">
      {children}
    </h1>
  )
}

/** Tells someone who cannot answer why not. */
export function ReadOnlyNotice(): VNode | null {
  const gadget = useGadget()
  if (gadget.canWrite()) return null
  return (
    <p class="hint">{gadget.isPlayback ? 'This is how it stood then.' : 'You can watch, but not answer.'}</p>
  )
}

export function VoterName({ voter, size = 22 }: { voter: Voter; size?: number }): VNode {
  return voter ? <Person person={voter} size={size} /> : <i>Someone who has left</i>
}

/** A row of people. A long one is cut short until someone asks for the rest. */
export function VoterList({ label, voters }: { label: string; voters: readonly Voter[] }): VNode | null {
  const { locale } = useGadget()
  const [showsAll, setShowsAll] = useState(false)
  if (voters.length === 0) return null
  const isLong = voters.length > COLLAPSED_LENGTH + 1
  return (
    <ul class="faces" aria-label={label}>
      {(isLong && !showsAll ? voters.slice(0, COLLAPSED_LENGTH) : voters).map((voter, index) => (
        <li key={voter?.id ?? index}>
          <VoterName voter={voter} />
        </li>
      ))}
      {isLong && (
        <li key="more">
          <button type="button" class="quiet" aria-expanded={showsAll} onClick={() => setShowsAll(!showsAll)}>
            {showsAll
              ? 'Show fewer'
              : `and ${(voters.length - COLLAPSED_LENGTH).toLocaleString(locale)} more`}
          </button>
        </li>
      )}
    </ul>
  )
}

/** A row of people under a caption, or nothing if there are none. */
export function VoterSection({
  caption,
  voters,
}: {
  caption: string
  voters: readonly Voter[]
}): VNode | null {
  return voters.length === 0 ? null : (
    <section class="roll">
      <h2 class="hint">{caption}</h2>
      <VoterList label={caption} voters={voters} />
    </section>
  )
}
