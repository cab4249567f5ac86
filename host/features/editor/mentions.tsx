import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { EditorView } from 'prosemirror-view'
import type { Person } from '../../../protocol/outline.ts'
import { Avatar } from '../../ui/avatar.tsx'
import { KindTag } from '../../ui/kind-tag.tsx'
import { nodeType } from './commands.ts'

const MAX_SUGGESTIONS = 6
const BEING_TYPED = /(?:^|[\s(\ufffc])@([^\s@\ufffc][^@\ufffc]{0,30})?$/

function withoutAccentsOrCase(text: string): string {
  return text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
}

export interface Mentions {
  offered: Person[]
  active: Person | undefined
  choose(person: Person): void
  /** Handles a key press, and returns whether the list used it. */
  press(key: string): boolean
}

/** Offers the people whose names hold what has been typed after an @. */
export function useMentions(view: EditorView | undefined, people: Person[]): Mentions {
  const [moved, setMoved] = useState(0)
  const [dismissedAt, setDismissedAt] = useState<number>()

  /** Keystrokes can come faster than renders, so this reads the editor's state anew for each. */
  function current(): { offered: Person[]; from: number } {
    const { $from, empty } = view?.state.selection ?? {}
    const before =
      $from && empty && !$from.parent.type.spec.code
        ? $from.parent.textBetween(Math.max(0, $from.parentOffset - 34), $from.parentOffset, null, '\ufffc')
        : ''
    const match = BEING_TYPED.exec(before)
    const typed = match?.[1] ?? ''
    const from = ($from?.pos ?? 0) - typed.length - 1
    const fits = ({ name }: Person): boolean =>
      ` ${withoutAccentsOrCase(name)}`.includes(` ${withoutAccentsOrCase(typed)}`)
    return {
      from,
      offered: match && from !== dismissedAt ? people.filter(fits).slice(0, MAX_SUGGESTIONS) : [],
    }
  }

  function choose({ id, name }: Person): void {
    if (!view) return
    const { state } = view
    view.dispatch(
      state.tr.replaceWith(current().from, state.selection.to, [
        nodeType(state, 'mention').create({ id, name }),
        state.schema.text(' '),
      ]),
    )
    setMoved(0)
  }

  const activeIn = (offered: Person[]): Person | undefined => offered.at(moved % offered.length)
  const { offered } = current()
  return {
    offered,
    active: activeIn(offered),
    choose,
    press(key) {
      const { offered, from } = current()
      const active = activeIn(offered)
      if (!active) return false
      if (key === 'ArrowDown' || key === 'ArrowUp') setMoved((by) => by + (key === 'ArrowDown' ? 1 : -1))
      else if (key === 'Enter' || key === 'Tab') choose(active)
      else if (key === 'Escape') setDismissedAt(from)
      else return false
      return true
    },
  }
}

/** The focus stays in the editor, whose `aria-activedescendant` points to the active option. */
export function MentionList({
  id,
  view,
  mentions: { offered, active, choose },
}: {
  id: string
  view: EditorView
  mentions: Mentions
}): VNode {
  const caret = view.coordsAtPos(view.state.selection.from)
  const frame = (view.dom.closest('.editor') as Element).getBoundingClientRect()
  const style = {
    top: `${caret.bottom - frame.top + 4}px`,
    left: `${Math.max(0, Math.min(caret.left - frame.left, frame.width - 230))}px`,
  }
  return (
    <div id={id} class="mentions" role="listbox" aria-label="People to mention" style={style}>
      {offered.map((person) => (
        <button
          key={person.id}
          id={`${id}-${person.id}`}
          type="button"
          role="option"
          tabIndex={-1}
          aria-selected={person === active}
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => choose(person)}
        >
          <Avatar person={person} size={22} /> <bdi>{person.name}</bdi> <KindTag person={person} />
        </button>
      ))}
    </div>
  )
}
