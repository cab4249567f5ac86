import type { VNode } from 'preact'
import { useMemo } from 'preact/hooks'
import { HEAD, MAX_CELL_LENGTH, NEW } from './table.ts'
import type { ViewState } from './view-state.ts'

/** A longer text is truncated, except in the cell under the cursor. */
const MAX_PREVIEW_LENGTH = 200

function preview(text: string): string {
  return text.length > MAX_PREVIEW_LENGTH ? `${text.slice(0, MAX_PREVIEW_LENGTH)}…` : text
}

function Field({ view }: { view: ViewState }): VNode {
  return (
    <textarea
      aria-label={view.cursor.row === HEAD ? 'Column name' : view.nameOf(view.cursor.column)}
      dir="auto"
      enterkeyhint="next"
      maxLength={MAX_CELL_LENGTH}
      value={view.draft?.text}
      onInput={({ currentTarget }) =>
        Object.assign(view.draft ?? {}, { text: currentTarget.value, isTouched: true })
      }
    />
  )
}

interface CellProps {
  view: ViewState
  row: string
  column: string
  isSelected: boolean
}

function cell({ view, row, column, isSelected }: CellProps): VNode {
  const text = view.table.text(row, column)
  const isCursor = view.cursor.row === row && view.cursor.column === column
  const shared = { 'data-column': column, tabIndex: isCursor ? 0 : -1, 'aria-selected': isSelected }
  const field = isCursor && view.draft && <Field view={view} />
  if (row !== HEAD) {
    const isPrompt = row === NEW && column === view.columns[0]
    const kind = view.collator.numberIn(text) === undefined ? 'text' : 'text number'
    return (
      <td key={column} {...shared}>
        <div class={isPrompt ? 'text unnamed' : kind} dir="auto">
          {isPrompt ? 'New row' : isCursor ? text : preview(text)}
        </div>
        {field}
      </td>
    )
  }
  const direction = view.sort?.isDescending ? 'descending' : 'ascending'
  return (
    <th key={column} scope="col" aria-sort={view.sort?.column === column ? direction : undefined} {...shared}>
      <div class="heading">
        <div class={text.trim() ? 'text' : 'text unnamed'} dir="auto">
          {view.nameOf(column)}
        </div>
        <button type="button" class="quiet" tabIndex={-1} aria-label={`Sort by ${view.nameOf(column)}`}>
          <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
            <path class="up" d="M4 6.500 8 2l4 4.500z" />
            <path class="down" d="M4 9.500 8 14l4-4.500z" />
          </svg>
        </button>
      </div>
      {field}
    </th>
  )
}

/** A row is re-rendered only if it has changed, which keeps a full table fast. */
export function Row({ view, row, selected }: { view: ViewState; row: string; selected: string[] }): VNode {
  const { columns, table, cursor } = view
  const contents = JSON.stringify([columns, selected, columns.map((column) => table.text(row, column))])
  const isLive = row === HEAD || row === cursor.row
  return useMemo(
    () => (
      <tr data-row={row}>
        {columns.map((column) => cell({ view, row, column, isSelected: selected.includes(column) }))}
      </tr>
    ),
    [contents, isLive && {}],
  )
}
