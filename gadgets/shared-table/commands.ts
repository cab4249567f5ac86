// What the buttons and the clipboard do. Each leaves a notice that says what happened.
import { type Axis, HEAD, MAX_CELL_LENGTH, MAX_COLUMNS, MAX_ROWS, NEW } from './table.ts'
import { fromTsv, toTsv } from './tsv.ts'
import type { ViewState } from './view-state.ts'

/** With its keys, a paste of this many characters fits in one delta. */
const MAX_PASTE_LENGTH = 300_000
const MAX_LINES = { row: MAX_ROWS, column: MAX_COLUMNS }

export function pluralise({ gadget }: ViewState, count: number, noun: string): string {
  return `${count.toLocaleString(gadget.locale)} ${noun}${count === 1 ? '' : 's'}`
}

function refuse(view: ViewState, text: string): void {
  view.notice = { text, isRefusal: true }
}

/**
 * Guesses that the first row holds headings if its cells are distinct and not numbers. A single row or column is data.
 */
function startsWithHeadings({ collator }: ViewState, [first = [], second]: string[][]): boolean {
  const areWords = first.every(
    (text, at) => (text.trim() || at === 0) && collator.numberIn(text) === undefined,
  )
  return second !== undefined && first.length > 1 && areWords && new Set(first).size === first.length
}

function sizeError(view: ViewState, block: string[][], size: Record<Axis, number>): string | undefined {
  for (const axis of ['row', 'column'] as const)
    if (size[axis] > MAX_LINES[axis])
      return `That would make ${pluralise(view, size[axis], axis)}, and a table holds ${MAX_LINES[axis]}.`
  const row = block.findIndex((cells) => cells.some((text) => text.length > MAX_CELL_LENGTH))
  return row < 0
    ? undefined
    : `A cell holds ${pluralise(view, MAX_CELL_LENGTH, 'character')}, and one in row ${row + 1} has more.`
}

/** Pastes all of the text at the selection's first cell, or none of it. */
export function paste(view: ViewState, text: string): void {
  if (!view.gadget.canWrite() || !text) return
  if (text.length > MAX_PASTE_LENGTH)
    return void refuse(
      view,
      `Nothing was pasted. One paste holds ${pluralise(view, MAX_PASTE_LENGTH, 'character')}.`,
    )
  view.draft = undefined
  view.refresh()
  const { table, selection } = view
  const block = fromTsv(text)
  const left = view.columns.indexOf(selection.column[0] as string)
  const hasHeadings = left === 0 && table.isEmpty && startsWithHeadings(view, block)
  const rows = view.rows.slice(hasHeadings ? 0 : view.rows.indexOf(selection.row[0] as string))
  const added = Math.max(0, block.length - rows.filter((row) => row !== NEW).length)
  const width = block.reduce((most, cells) => Math.max(most, cells.length), 0)
  const error = sizeError(view, block, { row: table.rows.length + added, column: left + width })
  if (error) return void refuse(view, `Nothing was pasted. ${error}`)

  const { row, column } = view.write(rows, left, block)
  view.cursor = { row: row[0] as string, column: column[0] as string }
  view.anchor = { row: row.at(-1) as string, column: column.at(-1) as string }
  const size = `${pluralise(view, block.length - Number(hasHeadings), 'row')} of ${pluralise(view, width, 'column')}`
  view.notice = { text: `Pasted ${size}${hasHeadings ? ', with headings' : ''}.` }
}

/** The selection, or the whole table in the viewer's order, as text for a spreadsheet. */
export function copy(view: ViewState, isWhole: boolean): string {
  const { row, column } = isWhole ? { row: view.rows, column: view.columns } : view.selection
  const textOf = (row: string, column: string): string =>
    row === HEAD ? view.nameOf(column) : view.table.text(row, column)
  const block = row.filter((id) => id !== NEW).map((id) => column.map((each) => textOf(id, each)))
  view.notice = {
    text: `Copied ${isWhole ? 'the table' : pluralise(view, block.length * column.length, 'cell')}.`,
  }
  return toTsv(block)
}

export function clear(view: ViewState): void {
  const { row, column } = view.selection
  const rows = row.filter((id) => id !== NEW)
  if (!view.gadget.canWrite() || rows.length === 0) return
  view.write(
    rows,
    view.columns.indexOf(column[0] as string),
    rows.map(() => column.map(() => '')),
  )
}

export function add(view: ViewState, axis: Axis): void {
  view.leave()
  if (view.table[`${axis}s`].length >= MAX_LINES[axis])
    return void refuse(view, `A table holds ${pluralise(view, MAX_LINES[axis], axis)}.`)
  const id = view.table.add(axis)
  view.refresh()
  view.select(axis === 'row' ? { row: id, column: view.columns[0] as string } : { row: HEAD, column: id })
  view.edit()
}

export function remove(view: ViewState, axis: Axis): void {
  view.leave()
  const ids = view.selection[axis].filter((id) => id !== HEAD && id !== NEW)
  if (ids.length === 0) return void refuse(view, 'First select a cell in the row to remove.')
  if (axis === 'column' && ids.length === view.columns.length)
    return void refuse(view, 'A table needs one column.')
  const what =
    axis === 'column' && ids.length === 1
      ? `“${view.nameOf(view.cursor.column)}”`
      : pluralise(view, ids.length, axis)
  view.table.remove(axis, ids)
  view.notice = { text: `Removed ${what}. Undo takes that back.` }
}

export function undo(view: ViewState): void {
  view.leave()
  if (!view.gadget.canWrite() || !view.table.canUndo) return
  view.table.undo()
  view.notice = { text: 'Undone.' }
}
