import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { handleKey } from './keys.ts'
import { Row } from './row.tsx'
import { HEAD } from './table.ts'
import type { CellRef, ViewState } from './view-state.ts'

function cellOf({ target }: Event): CellRef | undefined {
  const cell = (target as Element).closest<HTMLElement>('[data-column]')
  const row = cell?.parentElement?.dataset.row
  const column = cell?.dataset.column
  return row && column ? { row, column } : undefined
}

export function Grid({ view, redraw }: { view: ViewState; redraw(): void }): VNode {
  const grid = useRef<HTMLTableElement>(null)
  /** Whether the last press was on the cell that already had the focus. */
  const isSecondPress = useRef(false)
  /** Whether the viewer has just acted. Only then may the page scroll to the cursor. */
  const hasActed = useRef(false)
  const hadFocus = document.hasFocus() && grid.current?.contains(document.activeElement)
  const { row: selectedRows, column: selectedColumns } = view.selection
  const isSelected = new Set(selectedRows)

  useLayoutEffect(() => {
    const cell = grid.current?.querySelector<HTMLElement>('[tabindex="0"]')
    const field = cell?.querySelector('textarea')
    const isOpening = field && field !== document.activeElement
    if (hadFocus || hasActed.current || isOpening) (field ?? cell)?.focus({ preventScroll: true })
    if (isOpening) field.setSelectionRange(field.value.length, field.value.length)
    if (hasActed.current || isOpening) cell?.scrollIntoView({ block: 'nearest', inline: 'nearest' })
    hasActed.current = false
  })

  function acted(): void {
    hasActed.current = true
    redraw()
  }
  function onKeyDown(event: KeyboardEvent): void {
    if (event.isComposing) return
    if (handleKey(view, event)) event.preventDefault()
    else if (!view.draft) return
    acted()
  }
  /** On a touch screen `mousedown` fires only for a tap, so scrolling selects nothing. */
  function onMouseDown(event: MouseEvent): void {
    const ref = cellOf(event)
    const target = event.target as Element
    isSecondPress.current = false
    if (!ref || event.button !== 0 || target.closest('textarea')) return
    event.preventDefault()
    if (target.closest('button')) return
    isSecondPress.current = !event.shiftKey && target.closest('[data-column]') === document.activeElement
    const isSameRow = ref.row === view.cursor.row
    // Saving a draft in the blank row gives that row an id.
    view.commit()
    view.select(isSameRow ? { ...ref, row: view.cursor.row } : ref, event.shiftKey)
    acted()
  }
  function onMouseMove(event: MouseEvent): void {
    const ref = event.buttons === 1 && !view.draft && hadFocus ? cellOf(event) : undefined
    if (!ref || (ref.row === view.cursor.row && ref.column === view.cursor.column)) return
    isSecondPress.current = false
    view.select(ref, true)
    acted()
  }
  function onClick(event: MouseEvent): void {
    const column = (event.target as Element).closest('button') && cellOf(event)?.column
    if (column) view.cycleSort(column)
    else if (isSecondPress.current) view.edit()
    redraw()
  }
  function onFocusOut(): void {
    // Deferred, since a render that replaces the focused element restores the focus straight afterwards.
    setTimeout(() => {
      if (document.hasFocus() && grid.current?.contains(document.activeElement)) return
      view.leave()
      redraw()
    })
  }

  const rowOf = (row: string): VNode => (
    <Row key={row} view={view} row={row} selected={isSelected.has(row) ? selectedColumns : []} />
  )
  return (
    <div class="scroller">
      <table
        ref={grid}
        // biome-ignore lint/a11y/noNoninteractiveElementToInteractiveRole: A table is the element that ARIA recommends for a grid.
        role="grid"
        aria-label="Table"
        aria-describedby="keys"
        aria-multiselectable="true"
        aria-readonly={!view.gadget.canWrite()}
        style={`--columns: ${view.columns.length}`}
        {...{ onKeyDown, onMouseDown, onMouseMove, onClick, onFocusOut }}
      >
        <thead>{rowOf(HEAD)}</thead>
        <tbody>{view.rows.slice(1).map(rowOf)}</tbody>
      </table>
    </div>
  )
}
