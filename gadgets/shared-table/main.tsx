import type { VNode } from 'preact'
import { useLayoutEffect, useReducer } from 'preact/hooks'
import { renderGadget, useShared } from 'wavehost/sdk/preact'
import { copyTable, handleClipboard } from './clipboard.ts'
import { add, pluralise, remove, undo } from './commands.ts'
import { Grid } from './grid.tsx'
import { MAX_COLUMNS, MAX_ROWS } from './table.ts'
import { ViewState } from './view-state.ts'

function hintFor(view: ViewState): string {
  const { gadget, table } = view
  const size = table.rows.length === 0 ? 'No rows yet' : pluralise(view, table.rows.length, 'row')
  if (table.isOverLimit)
    return `A table shows ${MAX_ROWS} rows and ${MAX_COLUMNS} columns. The rest appear as some are removed.`
  if (gadget.isPlayback) return `${size}. This is the table as it was.`
  if (!gadget.canWrite()) return `${size}. You can sort and copy this table, but not change it.`
  if (table.isEmpty)
    return `Press a cell twice to type, or paste up to ${MAX_ROWS} rows and ${MAX_COLUMNS} columns from a spreadsheet.`
  return `${size}. Press a cell or a heading twice to edit it.`
}

function SharedTable(): VNode {
  const view = useShared((gadget) => new ViewState(gadget))
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0)
  useLayoutEffect(() => handleClipboard(view, redraw), [view])
  view.refresh()

  function button(label: string, act: () => void, isDisabled = false): VNode {
    function onClick(): void {
      act()
      redraw()
    }
    return (
      <button type="button" class="quiet" aria-disabled={isDisabled} onClick={onClick}>
        {label}
      </button>
    )
  }

  return (
    <main>
      <Grid view={view} redraw={redraw} />
      <div class="actions">
        {view.gadget.canWrite() && (
          <>
            {button('Add row', () => add(view, 'row'))}
            {button('Add column', () => add(view, 'column'))}
            {button('Remove row', () => remove(view, 'row'))}
            {button('Remove column', () => remove(view, 'column'))}
            {button('Undo', () => undo(view), !view.table.canUndo)}
          </>
        )}
        {button('Copy table', () => copyTable(view))}
      </div>
      <p class="hint">
        <span role="status" class={view.notice?.isRefusal ? 'refusal' : undefined}>
          {view.notice?.text}
        </span>
        {!view.notice && hintFor(view)}
      </p>
      <p id="keys" class="unseen">
        Arrow keys move, and select with Shift. Enter edits a cell. Space on a heading sorts by it.
      </p>
    </main>
  )
}

void renderGadget(<SharedTable />, document.body)
