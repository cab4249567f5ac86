import type { VNode } from 'preact'
import type { Gadget } from 'wavehost/sdk'
import { isEditor } from '../parts/people.tsx'
import { type Column, MAX_CARDS } from './board.ts'
import { CardView } from './card.tsx'
import { type BoardContext, openerId } from './context.ts'
import { ColumnForm, NewCardForm } from './forms.tsx'
import { othersIn } from './positions.ts'

export function ColumnView({
  gadget,
  context,
  column,
}: {
  gadget: Gadget
  context: BoardContext
  column: Column
}): VNode {
  const { id, name, cards } = column
  const { dragged } = context.drag
  const form = context.draft?.id === id ? context.draft.of : undefined
  const isTarget = dragged?.position?.column === id

  const items = cards.map((card) => <CardView key={card.id} gadget={gadget} context={context} card={card} />)
  if (dragged?.position && isTarget) {
    const next = othersIn(column, dragged.card)[dragged.position.index]
    items.splice(
      next ? cards.indexOf(next) : cards.length,
      0,
      <li key=":" class="landing" aria-hidden="true" />,
    )
  }

  return (
    <section data-column={id} aria-label={name} class={isTarget ? 'target' : undefined}>
      <header>
        <h2 id={`heading-${id}`} tabIndex={-1} dir="auto">
          {name}
        </h2>
        <span class="hint">{cards.length.toLocaleString(gadget.locale)}</span>
        {isEditor(gadget) && (
          <button
            type="button"
            class="quiet"
            id={openerId('column', id)}
            aria-label={`Edit the column ${name}`}
            onClick={() => context.open({ of: 'column', id })}
          >
            <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
              <path d="M3 8h0M8 8h0M13 8h0" />
            </svg>
          </button>
        )}
      </header>
      {form === 'column' && isEditor(gadget) && <ColumnForm context={context} column={column} />}
      <ul>{items}</ul>
      {gadget.canWrite() &&
        context.board.cardCount < MAX_CARDS &&
        (form === 'newCard' ? (
          <NewCardForm context={context} column={column} />
        ) : (
          <button
            type="button"
            class="quiet add"
            id={openerId('newCard', id)}
            aria-label={`Add a card to ${name}`}
            onClick={() => context.open({ of: 'newCard', id })}
          >
            + Add a card
          </button>
        ))}
    </section>
  )
}
