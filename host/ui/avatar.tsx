import type { VNode } from 'preact'
import { monogramOf } from '../../protocol/monogram.ts'
import type { Person } from '../../protocol/outline.ts'

/** The server has this as an SVG too, but each of those takes a slow phone 15 ms to make into an image. */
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
  /** For a picture that repeats down a long page, where watching each for its turn costs more than loading it. */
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
        <svg class="seal" viewBox="0 0 12 12" aria-hidden="true">
          <path d="m3 6.2 2.2 2.2L9 4" />
        </svg>
      )}
    </span>
  )
}
