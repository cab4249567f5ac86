import type { Gadget } from 'wavehost/sdk'
import { CellCollator } from './collator.ts'
import { type Axis, HEAD, MAX_ROWS, NEW, Table } from './table.ts'

/** A cell, by ids, so that it stays the same cell when lines come, go or are sorted. */
export type CellRef = Record<Axis, string>

const clampedAt = (ids: string[], index: number): string =>
  ids[Math.max(0, Math.min(index, ids.length - 1))] as string

/** One person's local view of the table: their sort, their selection and the text that they are typing. */
export class ViewState {
  readonly table: Table
  readonly collator: CellCollator
  sort: { column: string; isDescending: boolean } | undefined
  /** The row ids in display order, from `HEAD` to `NEW`, as of the last `refresh`. */
  rows: string[] = []
  columns: string[] = []
  cursor: CellRef
  /** The corner of the selection that is opposite the cursor. */
  anchor: CellRef
  draft: { text: string; isTouched: boolean; isTypedOver: boolean } | undefined
  /** The status message about the last action. */
  notice: { text: string; isRefusal?: boolean } | undefined
  /** From an edit until the cursor leaves its row, the rows keep their order. */
  private isOrderFrozen = false

  constructor(readonly gadget: Gadget) {
    this.table = new Table(gadget)
    this.collator = new CellCollator(gadget.locale)
    this.cursor = { row: this.table.rows[0] ?? NEW, column: '' }
    this.anchor = this.cursor
    this.refresh()
  }

  get selection(): Record<Axis, string[]> {
    const span = (ids: string[], axis: Axis): string[] => {
      const ends = [ids.indexOf(this.anchor[axis]), ids.indexOf(this.cursor[axis])]
      return ids.slice(Math.min(...ends), Math.max(...ends) + 1)
    }
    return { row: span(this.rows, 'row'), column: span(this.columns, 'column') }
  }

  nameOf(column: string): string {
    return this.table.text(HEAD, column).trim() || `Column ${this.columns.indexOf(column) + 1}`
  }

  /** Recomputes the rows and columns. If the cursor's row or column is gone, it moves to the one now at that index. */
  refresh(): void {
    const { table, cursor } = this
    const down = this.rows.indexOf(cursor.row)
    const across = this.columns.indexOf(cursor.column)
    const mayWrite = this.gadget.canWrite()
    this.columns = table.columns
    if (!mayWrite || !this.columns.includes(cursor.column)) this.draft = undefined
    if (this.sort && !this.columns.includes(this.sort.column)) this.sort = undefined

    const { sort } = this
    const body = sort
      ? this.collator.sorted(table.rows, (row) => table.text(row, sort.column), sort.isDescending)
      : table.rows
    const current = new Set([HEAD, ...body, ...(mayWrite && body.length < MAX_ROWS ? [NEW] : [])])
    const frozen = this.draft
      ? this.rows
      : this.rows.filter((row) => this.isOrderFrozen && row !== NEW && current.has(row))
    this.rows = [...new Set([...frozen, ...current])]

    if (!this.rows.includes(cursor.row)) this.cursor = { ...this.cursor, row: clampedAt(this.rows, down) }
    if (!this.columns.includes(cursor.column))
      this.cursor = { ...this.cursor, column: clampedAt(this.columns, across) }
    if (!this.rows.includes(this.anchor.row) || !this.columns.includes(this.anchor.column))
      this.anchor = this.cursor
  }

  /** Saves any draft first. */
  select(ref: CellRef, isExtending = false): void {
    this.commit()
    if (ref.row !== this.cursor.row) this.isOrderFrozen = false
    this.cursor = ref
    if (!isExtending) this.anchor = ref
    this.refresh()
  }

  move(down: number, across: number, isExtending = false): void {
    this.commit()
    const row = clampedAt(this.rows, this.rows.indexOf(this.cursor.row) + down)
    const column = clampedAt(this.columns, this.columns.indexOf(this.cursor.column) + across)
    this.select({ row, column }, isExtending)
  }

  selectAll(): void {
    this.select({
      row: this.rows.findLast((row) => row !== NEW) ?? HEAD,
      column: clampedAt(this.columns, Infinity),
    })
    this.select({ row: HEAD, column: clampedAt(this.columns, 0) }, true)
  }

  /** Goes from ascending to descending to the table's own order. */
  cycleSort(column: string): void {
    this.leave()
    const isAscending = this.sort?.column === column && !this.sort.isDescending
    this.sort =
      this.sort?.column === column && !isAscending ? undefined : { column, isDescending: isAscending }
    const how = `${this.nameOf(column)}, ${isAscending ? 'descending' : 'ascending'}`
    this.notice = { text: this.sort ? `Sorted by ${how}, for you only.` : 'No longer sorted.' }
    this.refresh()
  }

  /** Opens the cursor's cell, with its text or with what was typed over it. */
  edit(typed?: string): void {
    if (!this.gadget.canWrite()) return
    const isTypedOver = typed !== undefined
    this.draft = {
      text: typed ?? this.table.text(this.cursor.row, this.cursor.column),
      isTouched: isTypedOver,
      isTypedOver,
    }
    this.anchor = this.cursor
    this.notice = undefined
  }

  /** Saves the draft. An untouched draft is not written, so it cannot overwrite someone else's concurrent edit. */
  commit(): void {
    const { draft, cursor } = this
    this.draft = undefined
    if (!draft?.isTouched || (cursor.row === NEW && !draft.text)) return
    const [row = NEW] = this.write([cursor.row], this.columns.indexOf(cursor.column), [[draft.text]]).row
    this.select({ ...cursor, row })
    this.isOrderFrozen = true
  }

  /** Saves any draft, and lets the rows be sorted again. */
  leave(): void {
    this.commit()
    this.isOrderFrozen = false
  }

  /** Writes as `Table` does. A new row stays where the blank one was. */
  write(rows: string[], left: number, block: string[][]): Record<Axis, string[]> {
    const written = this.table.write(rows, left, block)
    this.rows = this.rows.map((row) => written.row[rows.indexOf(row)] ?? row)
    this.cursor = { ...this.cursor, row: written.row[rows.indexOf(this.cursor.row)] ?? this.cursor.row }
    this.isOrderFrozen = true
    this.refresh()
    return written
  }
}
