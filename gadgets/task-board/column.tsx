import type { VNode } from 'preact'
import type { Gadget } from 'wavehost/sdk'
import { isEditor } from '../parts/people.tsx'
import { type Column, MOST_CARDS } from './board.ts'
import { CardView } from './card.tsx'
import { type Desk, openerId } from './desk.ts'
import { ColumnForm, NewCardForm } from './forms.tsx'
import { othersIn } from './spots.ts'

export function ColumnView({ gadget, desk, column }: { gadget: Gadget; desk: Desk; column: Column }): VNode {
  const { id, name, cards } = column
  const { carried } = desk.drag
  const form = desk.draft?.id === id ? desk.draft.of : undefined
  const isTarget = carried?.spot?.column === id

  const items = cards.map((card) => <CardView key={card.id} gadget={gadget} desk={desk} card={card} />)
  if (carried?.spot && isTarget) {
    const next = othersIn(column, carried.card)[carried.spot.index]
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
            onClick={() => desk.open({ of: 'column', id })}
          >
            <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
              <path d="M3 8h0M8 8h0M13 8h0" />
            </svg>
          </button>
        )}
      </header>
      {form === 'column' && isEditor(gadget) && <ColumnForm desk={desk} column={column} />}
      <ul>{items}</ul>
      {gadget.canWrite() &&
        desk.board.cardCount < MOST_CARDS &&
        (form === 'newCard' ? (
          <NewCardForm desk={desk} column={column} />
        ) : (
          <button
            type="button"
            class="quiet add"
            id={openerId('newCard', id)}
            aria-label={`Add a card to ${name}`}
            onClick={() => desk.open({ of: 'newCard', id })}
          >
            + Add a card
          </button>
        ))}
    </section>
  )
}
