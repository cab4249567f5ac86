import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import { type Gadget, is } from 'wavehost/sdk'
import { renderGadget, useBroadcasts, useGadget, useShared } from 'wavehost/sdk/preact'
import { isEditor } from '../parts/people.tsx'
import { Board, MAX_CARDS, MAX_COLUMNS } from './board.ts'
import { ColumnView } from './column.tsx'
import { type BoardContext, type Draft, FIELD_ID, openerId } from './context.ts'
import { useDrag } from './drag.ts'
import { useRestoredFocus } from './focus.ts'

const isDragMessage = is.object({ card: is.string })

function hintFor(gadget: Gadget, { cardCount }: Board): string {
  if (cardCount > MAX_CARDS) return `A board shows ${MAX_CARDS} cards. The rest appear as some are removed.`
  if (gadget.isPlayback) return 'This is the board as it was.'
  if (!gadget.canWrite()) return `${cardCount === 0 ? 'No cards yet. ' : ''}You are watching this board.`
  if (cardCount === MAX_CARDS) return `A board holds ${MAX_CARDS} cards. Remove one to add another.`
  return cardCount === 0 ? 'No cards yet. Add the first.' : 'Drag a card by its dots, or press it to edit it.'
}

function TaskBoard(): VNode {
  const gadget = useGadget()
  const board = useShared((gadget) => new Board(gadget))
  const [draft, setDraft] = useState<Draft>()
  const [announcement, announce] = useState('')
  const drag = useDrag(gadget, board, announce)
  const focus = useRestoredFocus()
  const { columns } = board
  const context: BoardContext = {
    board,
    columns,
    drag,
    draggedBy: new Map(useBroadcasts(isDragMessage).map(({ data, sender }) => [data.card, sender.name])),
    draft: gadget.canWrite() ? draft : undefined,
    announce,
    open(next) {
      drag.cancel()
      setDraft(next)
      focus(FIELD_ID)
    },
    updateDraft: (change) => setDraft((now) => now && { ...now, ...change }),
    close() {
      if (draft) focus(openerId(draft.of, draft.id))
      setDraft(undefined)
    },
  }

  return (
    <main>
      <div class="columns">
        {columns.map((column) => (
          <ColumnView key={column.id} gadget={gadget} context={context} column={column} />
        ))}
      </div>
      <footer>
        <p class="hint">{hintFor(gadget, board)}</p>
        {isEditor(gadget) && columns.length < MAX_COLUMNS && (
          <button
            type="button"
            class="quiet"
            onClick={() => context.open({ of: 'column', id: board.addColumn('New column') })}
          >
            + Add a column
          </button>
        )}
      </footer>
      <p class="unseen" role="status">
        {announcement}
      </p>
      {drag.dragged?.ghost && (
        <div class="ghost" style={ghostStyle(drag.dragged.ghost)} dir="auto" aria-hidden="true">
          <p>{board.card(drag.dragged.card)?.text}</p>
        </div>
      )}
    </main>
  )
}

function ghostStyle({ left, top, width }: { left: number; top: number; width: number }): string {
  return `left: ${left}px; top: ${top}px; width: ${width}px`
}

void renderGadget(<TaskBoard />, document.body)
