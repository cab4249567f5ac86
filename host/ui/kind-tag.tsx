import type { VNode } from 'preact'
import { isImported, type Person } from '../../protocol/outline.ts'
import { access } from '../client/access.ts'

/**
 * What a name alone cannot say. Where people can sign in, guests have a tag too, so one who puts "Signed in" into
 * their name is still shown up.
 */
export function KindTag({ person }: { person: Person }): VNode | null {
  if (isImported(person)) return <span class="tag imported">Imported</span>
  if (person.isRobot) return <span class="tag plain">Robot</span>
  if (person.isSignedIn) return <span class="tag signed-in">Signed in</span>
  return access.value?.provider ? <span class="tag plain">Guest</span> : null
}
