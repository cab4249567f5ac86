import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Gadget, is } from 'wavehost/sdk'
import { renderGadget, useBroadcasts, useGadget, useShared } from 'wavehost/sdk/preact'
import { isEditor } from '../parts/people.tsx'
import { Board, MOST_CARDS, MOST_COLUMNS } from './board.ts'
import { ColumnView } from './column.tsx'
import { type Desk, type Draft, FIELD_ID, openerId } from './desk.ts'
import { useDrag } from './drag.ts'
import { useSteadyFocus } from './focus.ts'

const isCarrying = is.object({ card: is.string })

function hintFor(gadget: Gadget, { cardCount }: Board): string {
  if (cardCount > MOST_CARDS) return `A board shows ${MOST_CARDS} cards. The rest appear as some are removed.`
  if (gadget.isPlayback) return 'This is the board as it was.'
  if (!gadget.canWrite()) return `${cardCount === 0 ? 'No cards yet. ' : ''}You are watching this board.`
  if (cardCount === MOST_CARDS) return `A board holds ${MOST_CARDS} cards. Remove one to add another.`
  return cardCount === 0 ? 'No cards yet. Add the first.' : 'Drag a card by its dots, or press it to edit it.'
}

function TaskBoard(): VNode {
  const gadget = useGadget()
  const board = useShared((gadget) => new Board(gadget))
  const [draft, setDraft] = useState<Draft>()
  const [news, announce] = useState('')
  const drag = useDrag(gadget, board, announce)
  const focus = useSteadyFocus()
  const { columns } = board
  const desk: Desk = {
    board,
    columns,
    drag,
    carriers: new Map(useBroadcasts(isCarrying).map(({ data, sender }) => [data.card, sender.name])),
    draft: gadget.canWrite() ? draft : undefined,
    announce,
    open(next) {
      drag.cancel()
      setDraft(next)
      focus(FIELD_ID)
    },
    amend: (change) => setDraft((now) => now && { ...now, ...change }),
    close() {
      if (draft) focus(openerId(draft.of, draft.id))
      setDraft(undefined)
    },
  }

  return (
    <main>
      <div class="columns">
        {columns.map((column) => (
          <ColumnView key={column.id} gadget={gadget} desk={desk} column={column} />
        ))}
      </div>
      <footer>
        <p class="hint">{hintFor(gadget, board)}</p>
        {isEditor(gadget) && columns.length < MOST_COLUMNS && (
          <button
            type="button"
            class="quiet"
            onClick={() => desk.open({ of: 'column', id: board.addColumn('New column') })}
          >
            + Add a column
          </button>
        )}
      </footer>
      <p class="unseen" role="status">
        {news}
      </p>
      {drag.carried?.ghost && (
        <div class="ghost" style={ghostStyle(drag.carried.ghost)} dir="auto" aria-hidden="true">
          <p>{board.card(drag.carried.card)?.text}</p>
        </div>
      )}
    </main>
  )
}

function ghostStyle({ left, top, width }: { left: number; top: number; width: number }): string {
  return `left: ${left}px; top: ${top}px; width: ${width}px`
}

void renderGadget(<TaskBoard />, document.body)
