import type { VNode } from 'preact'
import type { Gadget } from 'wavehost/sdk'
import { Person } from '../parts/people.tsx'
import type { Card } from './board.ts'
import { type Desk, openerId } from './desk.ts'
import { CardForm } from './forms.tsx'

function Face({ gadget, card }: { gadget: Gadget; card: Card }): VNode {
  const person = gadget.participants.find(({ id }) => id === card.assignee)
  return (
    <>
      <span class="task" dir="auto">
        {card.text}
      </span>
      {card.assignee && (
        <span class="assignee hint">
          {person ? <Person person={person} size={20} /> : 'Someone who has left'}
        </span>
      )}
    </>
  )
}

export function CardView({ gadget, desk, card }: { gadget: Gadget; desk: Desk; card: Card }): VNode {
  const { drag, draft } = desk
  const isCarried = drag.carried?.card === card.id
  const carrier = desk.carriers.get(card.id)

  if (draft?.of === 'card' && draft.id === card.id) {
    return (
      <li data-card={card.id}>
        <CardForm desk={desk} card={card} />
      </li>
    )
  }
  if (!gadget.canWrite()) {
    return (
      <li class="card">
        <div class="face">
          <Face gadget={gadget} card={card} />
        </div>
        <Carrier name={carrier} />
      </li>
    )
  }
  return (
    <li
      class={isCarried ? 'card carried' : 'card'}
      data-card={card.id}
      onPointerDown={(event) => drag.press(event, card)}
    >
      <button
        type="button"
        class="face"
        id={openerId('card', card.id)}
        title="Edit"
        onClick={() => desk.open({ of: 'card', id: card.id })}
      >
        <Face gadget={gadget} card={card} />
      </button>
      <button
        type="button"
        class="grip"
        id={`grip-${card.id}`}
        aria-label={`Move ${card.text}`}
        aria-pressed={isCarried}
        onClick={() => drag.toggle(card)}
        onKeyDown={drag.steer}
      >
        <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
          <path d="M5.500 3h0M10.500 3h0M5.500 8h0M10.500 8h0M5.500 13h0M10.500 13h0" />
        </svg>
      </button>
      <Carrier name={carrier} />
    </li>
  )
}

function Carrier({ name }: { name: string | undefined }): VNode | null {
  if (name === undefined) return null
  return (
    <span class="carrier">
      <bdi>{name}</bdi> is moving this
    </span>
  )
}
