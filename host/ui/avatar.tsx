import type { VNode } from 'preact'
import { monogramOf } from '../../protocol/monogram.ts'
import type { Person } from '../../protocol/outline.ts'

/** The server also serves this as an SVG, but a slow phone takes 15 ms to decode each of those. */
function Monogram({ person, size }: { person: Person; size: number }): VNode {
  const { initial, colour } = monogramOf(person)
  return (
    <span
      class="monogram"
      aria-hidden="true"
      data-initial={initial}
      style={{ background: colour, fontSize: size / 2 }}
    />
  )
}

/** Always shown beside the name or inside something labelled, so it has no text of its own. */
export function Avatar({
  person,
  size = 32,
  here,
  isEager,
}: {
  person: Person
  size?: number
  here?: boolean
  /** Turns off lazy loading. For a picture that repeats down a long page, that costs more than it saves. */
  isEager?: boolean
}): VNode {
  return (
    <span class={here ? 'avatar here' : 'avatar'}>
      {person.hasPicture ? (
        <img src={person.avatar} alt="" width={size} height={size} loading={isEager ? undefined : 'lazy'} />
      ) : (
        <Monogram person={person} size={size} />
      )}
      {person.isSignedIn && (
        <svg class="signed-in-badge" viewBox="0 0 12 12" aria-hidden="true">
          <path d="m3 6.2 2.2 2.2L9 4" />
        </svg>
      )}
    </span>
  )
}
