// The keyboard, as in a spreadsheet.
import { clear, undo } from './commands.ts'
import { HEAD } from './table.ts'
import type { ViewState } from './view-state.ts'

export type Keystroke = Pick<KeyboardEvent, 'key' | 'shiftKey' | 'ctrlKey' | 'metaKey' | 'altKey'>

const TO_EDGE = 10_000
const MOVES = new Map<string, [down: number, across: number]>([
  ['ArrowUp', [-1, 0]],
  ['ArrowDown', [1, 0]],
  ['ArrowLeft', [0, -1]],
  ['ArrowRight', [0, 1]],
  ['PageUp', [-10, 0]],
  ['PageDown', [10, 0]],
  ['Home', [0, -TO_EDGE]],
  ['End', [0, TO_EDGE]],
])

/** At the edge of a row, Tab goes on to the next only from an edit. Otherwise it leaves the table. */
function tab(view: ViewState, step: number): boolean {
  if (view.columns[view.columns.indexOf(view.cursor.column) + step]) view.move(0, step)
  else if (view.draft) view.move(step, -step * TO_EDGE)
  else return false
  return true
}

function handleKeyInDraft(view: ViewState, { key, shiftKey, altKey }: Keystroke): boolean {
  // After typing over a cell the arrows leave it, and after opening it they move the caret.
  const move = view.draft?.isTypedOver && key.startsWith('Arrow') && !shiftKey && MOVES.get(key)
  if (move) view.move(...move)
  else if (key === 'Escape') view.draft = undefined
  else if (key === 'Enter' && !shiftKey && !altKey) view.move(1, 0)
  else return false
  return true
}

/** Returns whether the key was handled. */
export function handleKey(view: ViewState, stroke: Keystroke): boolean {
  const { key, shiftKey, ctrlKey, metaKey, altKey } = stroke
  if (key === 'Tab') return tab(view, shiftKey ? -1 : 1)
  if (view.draft) return handleKeyInDraft(view, stroke)

  // Windows reports AltGr, which types characters, as Ctrl with Alt.
  const isCommand = metaKey || (ctrlKey && !altKey)
  const move = MOVES.get(key)
  const distance = isCommand ? TO_EDGE : 1
  if (move) view.move(move[0] * distance, move[1] * distance, shiftKey)
  else if (isCommand && key === 'a') view.selectAll()
  else if (isCommand && key === 'z') undo(view)
  else if (isCommand) return false
  else if (key === ' ' && view.cursor.row === HEAD) view.cycleSort(view.cursor.column)
  else if (key === 'Enter' || key === 'F2') view.edit()
  else if (key === 'Escape') view.select(view.cursor)
  else if (key === 'Delete' || key === 'Backspace') clear(view)
  else if ([...key].length === 1) view.edit(key)
  else {
    // A dead key or an IME needs a text field to continue in.
    if (key === 'Dead' || key === 'Process') view.edit('')
    return false
  }
  return true
}
