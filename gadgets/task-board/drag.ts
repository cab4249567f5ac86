// Dragging a card, by pointer or by keyboard. Nothing is written until it is dropped.
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Gadget } from 'wavehost/sdk'
import type { Board, Card, Position } from './board.ts'
import { describe, positionAfter, positionOf } from './positions.ts'

/** A press that moves less than this is a click. */
const DRAG_THRESHOLD_PX = 5
/** A drag is rebroadcast this often, since broadcasts may be dropped and receivers expire them after 5 s. */
const KEEPALIVE_MS = 1500
const SCROLL_EVERY_MS = 50

export interface DragState {
  card: string
  /** Missing while the pointer is outside every column. */
  position: Position | undefined
  /** The position of the drag image that follows the pointer, in page coordinates. Absent in a keyboard drag. */
  ghost?: { left: number; top: number; width: number }
}

export interface Drag {
  dragged: DragState | undefined
  press(event: PointerEvent, card: Card): void
  /** Picks a card up for the arrow keys, or drops it. */
  toggle(card: Card): void
  moveByKey(event: KeyboardEvent): void
  cancel(): void
}

function positionUnder({ clientX, clientY }: PointerEvent, card: string): Position | undefined {
  const column = document.elementFromPoint(clientX, clientY)?.closest<HTMLElement>('[data-column]')
  if (!column) return undefined
  const above = [...column.querySelectorAll<HTMLElement>('[data-card]')].filter((other) => {
    const { top, height } = other.getBoundingClientRect()
    return other.dataset.card !== card && top + height / 2 < clientY
  })
  return { column: column.dataset.column ?? '', index: above.length }
}

function scrollIntoView(selector: string): void {
  document.querySelector(selector)?.scrollIntoView({ block: 'nearest' })
}

export function useDrag(gadget: Gadget, board: Board, announce: (text: string) => void): Drag {
  const [picked, setDragged] = useState<DragState>()
  const dragged = picked && gadget.canWrite() && board.card(picked.card) ? picked : undefined

  useEffect(() => {
    if (!dragged) return undefined
    const broadcast = (): void => gadget.broadcast({ card: dragged.card })
    const timer = setInterval(broadcast, KEEPALIVE_MS)
    broadcast()
    return () => {
      clearInterval(timer)
      gadget.broadcast(null)
    }
  }, [dragged?.card])

  // These effects also scroll the page around the frame, so a card can be dragged to a column that is off screen.
  useLayoutEffect(() => {
    if (dragged && !dragged.ghost) scrollIntoView('.landing')
  }, [dragged])
  useEffect(() => {
    if (!dragged?.ghost) return undefined
    const timer = setInterval(scrollIntoView, SCROLL_EVERY_MS, '.ghost')
    return () => clearInterval(timer)
  }, [dragged?.ghost === undefined])

  function drop(card: string, position: Position | undefined): void {
    setDragged(undefined)
    if (position) board.move(card, position)
    announce(
      position ? `Dropped in ${describe(board.columns, card, position)}.` : 'The card stays where it was.',
    )
  }

  function press(down: PointerEvent, { id }: Card): void {
    // Anywhere but on the grip, a finger scrolls the page.
    const mayDrag = down.pointerType === 'mouse' || (down.target as Element).closest('.grip')
    if (!mayDrag || down.button !== 0 || !down.isPrimary) return
    const { left, top, width } = (down.currentTarget as Element).getBoundingClientRect()
    const listening = new AbortController()
    let isDragging = false

    function follow(event: PointerEvent): void {
      const dx = event.pageX - down.clientX
      const dy = event.pageY - down.clientY
      if (!isDragging && Math.hypot(dx - scrollX, dy - scrollY) < DRAG_THRESHOLD_PX) return
      // The body captures the pointer, since someone else's move could replace the card's element during the drag.
      if (!isDragging) document.body.setPointerCapture(down.pointerId)
      isDragging = true
      setDragged({
        card: id,
        position: positionUnder(event, id),
        ghost: { left: left + dx, top: top + dy, width },
      })
    }
    function end(position?: Position): void {
      listening.abort()
      if (isDragging) drop(id, position)
    }
    function onPointerEvent(event: PointerEvent): void {
      if (event.pointerId !== down.pointerId) return
      if (event.type === 'pointermove' && event.buttons !== 0) follow(event)
      else end(event.type === 'pointerup' ? positionUnder(event, id) : undefined)
    }
    for (const type of ['pointermove', 'pointerup', 'pointercancel'] as const)
      addEventListener(type, onPointerEvent, { signal: listening.signal })
    addEventListener('keydown', ({ key }) => key === 'Escape' && end(), { signal: listening.signal })
  }

  function toggle(card: Card): void {
    if (dragged?.card === card.id) return void drop(card.id, dragged.position)
    const position = positionOf(board.columns, card)
    setDragged({ card: card.id, position })
    announce(
      `Picked up from ${describe(board.columns, card.id, position)}. Arrow keys move it, Space drops it and Escape cancels.`,
    )
  }

  function cancel(): void {
    if (dragged && !dragged.ghost) drop(dragged.card, undefined)
  }

  function moveByKey(event: KeyboardEvent): void {
    if (!dragged?.position || dragged.ghost) return
    if (event.key === 'Escape' || event.key === 'Tab') cancel()
    const position = positionAfter(event.key, board.columns, dragged.card, dragged.position)
    if (!position) return
    event.preventDefault()
    setDragged({ ...dragged, position })
    announce(`${describe(board.columns, dragged.card, position)}.`)
  }

  return { dragged, press, toggle, moveByKey, cancel }
}
