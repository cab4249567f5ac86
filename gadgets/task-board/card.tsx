import type { VNode } from 'preact'
import type { Gadget } from 'wavehost/sdk'
import { Person } from '../parts/people.tsx'
import type { Card } from './board.ts'
import { type BoardContext, openerId } from './context.ts'
import { CardForm } from './forms.tsx'

function CardContent({ gadget, card }: { gadget: Gadget; card: Card }): VNode {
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

export function CardView({
  gadget,
  context,
  card,
}: {
  gadget: Gadget
  context: BoardContext
  card: Card
}): VNode {
  const { drag, draft } = context
  const isDragged = drag.dragged?.card === card.id
  const draggerName = context.draggedBy.get(card.id)

  if (draft?.of === 'card' && draft.id === card.id) {
    return (
      <li data-card={card.id}>
        <CardForm context={context} card={card} />
      </li>
    )
  }
  if (!gadget.canWrite()) {
    return (
      <li class="card">
        <div class="face">
          <CardContent gadget={gadget} card={card} />
        </div>
        <DraggedByLabel name={draggerName} />
      </li>
    )
  }
  return (
    <li
      class={isDragged ? 'card carried' : 'card'}
      data-card={card.id}
      onPointerDown={(event) => drag.press(event, card)}
    >
      <button
        type="button"
        class="face"
        id={openerId('card', card.id)}
        title="Edit"
        onClick={() => context.open({ of: 'card', id: card.id })}
      >
        <CardContent gadget={gadget} card={card} />
      </button>
      <button
        type="button"
        class="grip"
        id={`grip-${card.id}`}
        aria-label={`Move ${card.text}`}
        aria-pressed={isDragged}
        onClick={() => drag.toggle(card)}
        onKeyDown={drag.moveByKey}
      >
        <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
          <path d="M5.500 3h0M10.500 3h0M5.500 8h0M10.500 8h0M5.500 13h0M10.500 13h0" />
        </svg>
      </button>
      <DraggedByLabel name={draggerName} />
    </li>
  )
}

function DraggedByLabel({ name }: { name: string | undefined }): VNode | null {
  if (name === undefined) return null
  return (
    <span class="carrier">
      <bdi>{name}</bdi> is moving this
    </span>
  )
}
