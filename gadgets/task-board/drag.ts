// Carrying a card, by pointer or by keyboard. Nothing is written until it is dropped.
import { useEffect, useLayoutEffect, useState } from 'preact/hooks'
import type { Gadget } from 'wavehost/sdk'
import type { Board, Card, Spot } from './board.ts'
import { describe, spotAfter, spotOf } from './spots.ts'

/** A press that moves less than this is a click. */
const SLACK_PX = 5
/** Broadcasts may be dropped, and others forget one after 5 s. */
const REMIND_EVERY_MS = 1500
const SCROLL_EVERY_MS = 50

export interface Carried {
  card: string
  /** Missing while the pointer is outside every column. */
  spot: Spot | undefined
  /** Where the card's likeness follows the pointer, in the page's coordinates. */
  ghost?: { left: number; top: number; width: number }
}

export interface Drag {
  carried: Carried | undefined
  press(event: PointerEvent, card: Card): void
  /** Picks a card up for the arrow keys, or drops it. */
  toggle(card: Card): void
  steer(event: KeyboardEvent): void
  cancel(): void
}

function spotUnder({ clientX, clientY }: PointerEvent, card: string): Spot | undefined {
  const column = document.elementFromPoint(clientX, clientY)?.closest<HTMLElement>('[data-column]')
  if (!column) return undefined
  const above = [...column.querySelectorAll<HTMLElement>('[data-card]')].filter((other) => {
    const { top, height } = other.getBoundingClientRect()
    return other.dataset.card !== card && top + height / 2 < clientY
  })
  return { column: column.dataset.column ?? '', index: above.length }
}

function reveal(selector: string): void {
  document.querySelector(selector)?.scrollIntoView({ block: 'nearest' })
}

export function useDrag(gadget: Gadget, board: Board, announce: (text: string) => void): Drag {
  const [picked, setCarried] = useState<Carried>()
  const carried = picked && gadget.canWrite() && board.card(picked.card) ? picked : undefined

  useEffect(() => {
    if (!carried) return undefined
    const tell = (): void => gadget.broadcast({ card: carried.card })
    const timer = setInterval(tell, REMIND_EVERY_MS)
    tell()
    return () => {
      clearInterval(timer)
      gadget.broadcast(null)
    }
  }, [carried?.card])

  // These scroll the page around the frame too, so a card can be carried to a column that is out of sight.
  useLayoutEffect(() => {
    if (carried && !carried.ghost) reveal('.landing')
  }, [carried])
  useEffect(() => {
    if (!carried?.ghost) return undefined
    const timer = setInterval(reveal, SCROLL_EVERY_MS, '.ghost')
    return () => clearInterval(timer)
  }, [carried?.ghost === undefined])

  function drop(card: string, spot: Spot | undefined): void {
    setCarried(undefined)
    if (spot) board.move(card, spot)
    announce(spot ? `Dropped in ${describe(board.columns, card, spot)}.` : 'The card stays where it was.')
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
      if (!isDragging && Math.hypot(dx - scrollX, dy - scrollY) < SLACK_PX) return
      // The body outlives the card's element, which someone else's move would replace.
      if (!isDragging) document.body.setPointerCapture(down.pointerId)
      isDragging = true
      setCarried({ card: id, spot: spotUnder(event, id), ghost: { left: left + dx, top: top + dy, width } })
    }
    function end(spot?: Spot): void {
      listening.abort()
      if (isDragging) drop(id, spot)
    }
    function hear(event: PointerEvent): void {
      if (event.pointerId !== down.pointerId) return
      if (event.type === 'pointermove' && event.buttons !== 0) follow(event)
      else end(event.type === 'pointerup' ? spotUnder(event, id) : undefined)
    }
    for (const type of ['pointermove', 'pointerup', 'pointercancel'] as const)
      addEventListener(type, hear, { signal: listening.signal })
    addEventListener('keydown', ({ key }) => key === 'Escape' && end(), { signal: listening.signal })
  }

  function toggle(card: Card): void {
    if (carried?.card === card.id) return void drop(card.id, carried.spot)
    const spot = spotOf(board.columns, card)
    setCarried({ card: card.id, spot })
    announce(
      `Picked up from ${describe(board.columns, card.id, spot)}. Arrow keys move it, Space drops it and Escape cancels.`,
    )
  }

  function cancel(): void {
    if (carried && !carried.ghost) drop(carried.card, undefined)
  }

  function steer(event: KeyboardEvent): void {
    if (!carried?.spot || carried.ghost) return
    if (event.key === 'Escape' || event.key === 'Tab') cancel()
    const spot = spotAfter(event.key, board.columns, carried.card, carried.spot)
    if (!spot) return
    event.preventDefault()
    setCarried({ ...carried, spot })
    announce(`${describe(board.columns, carried.card, spot)}.`)
  }

  return { carried, press, toggle, steer, cancel }
}
