import type { Board, Column } from './board.ts'
import type { Drag } from './drag.ts'

/** The one form that is open. It holds only the fields that were touched, so saving undoes nobody's change. */
export interface Draft {
  of: 'card' | 'newCard' | 'column'
  /** The card's id, or the column's. */
  id: string
  text?: string
  assignee?: string
  column?: string
}

/**
 * The state and actions that all the components share. It lives at the root, so a draft survives its card being moved.
 */
export interface BoardContext {
  board: Board
  columns: Column[]
  drag: Drag
  /** The names of the other people who are dragging a card, by the card's id. */
  draggedBy: ReadonlyMap<string, string>
  draft: Draft | undefined
  open(draft: Draft): void
  updateDraft(change: Partial<Draft>): void
  /** Gives the focus back to the button that opened the form. */
  close(): void
  announce(text: string): void
}

export const FIELD_ID = 'draft'

export function openerId(of: Draft['of'], id: string): string {
  return `${of}-${id}`
}
