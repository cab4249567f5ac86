import type { VNode } from 'preact'
import { isImported, type Person } from '../../protocol/outline.ts'
import { access } from '../client/access.ts'

/**
 * Tags a person as imported, a robot, signed in or a guest. Where people can sign in, guests get a tag too, so a
 * guest cannot pass for signed in by putting those words in their name.
 */
export function KindTag({ person }: { person: Person }): VNode | null {
  if (isImported(person)) return <span class="tag imported">Imported</span>
  if (person.isRobot) return <span class="tag plain">Robot</span>
  if (person.isSignedIn) return <span class="tag signed-in">Signed in</span>
  return access.value?.provider ? <span class="tag plain">Guest</span> : null
}
