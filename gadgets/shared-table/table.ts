import { type Gadget, is, type SharedMap, sharedMap } from 'wavehost/sdk'

export const MAX_ROWS = 500
export const MAX_COLUMNS = 26
export const MAX_CELL_LENGTH = 1000

/** The row that holds the columns' names. */
export const HEAD = 'head'
/** The blank row at the foot, which becomes a real one when something is written in it. */
export const NEW = 'new'

/** The first columns have fixed ids, so that two people who start a table concurrently create the same columns. */
const DEFAULT_COLUMN_IDS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ']
const DEFAULT_COLUMN_COUNT = 3
const LINE = /^(row|column):(\w{1,40})$/

export type Axis = 'row' | 'column'
type Value = string | number
type Edit = Map<string, Value | undefined>

const isValue = (value: unknown): value is Value => is.string(value) || is.number(value)

/**
 * A line is a row or a column. `row:ID` and `column:ID` hold a line's sort rank, and `cell:ROW:COLUMN` a cell's text.
 * They share one map, so that a paste with its new rows and columns is one delta.
 */
export class Table {
  private readonly map: SharedMap<Value>
  private readonly history: Array<{ before: Edit; after: Edit }> = []
  private lines: Record<Axis, string[]> | undefined

  constructor(private readonly gadget: Gadget) {
    this.map = sharedMap(gadget, 'table', isValue)
    this.map.onChange(() => {
      this.lines = undefined
    })
  }

  get rows(): string[] {
    return this.stored.row.slice(0, MAX_ROWS)
  }

  get columns(): string[] {
    const { column } = this.stored
    return column.length > 0
      ? column.slice(0, MAX_COLUMNS)
      : DEFAULT_COLUMN_IDS.slice(0, DEFAULT_COLUMN_COUNT)
  }

  /** People who add lines at the same time can take a table over its limits. */
  get isOverLimit(): boolean {
    return this.stored.row.length > MAX_ROWS || this.stored.column.length > MAX_COLUMNS
  }

  get isEmpty(): boolean {
    return [HEAD, ...this.rows].every((row) => this.columns.every((column) => !this.text(row, column)))
  }

  get canUndo(): boolean {
    return this.history.length > 0
  }

  text(row: string, column: string): string {
    return String(this.map.get(`cell:${row}:${column}`) ?? '').slice(0, MAX_CELL_LENGTH)
  }

  /**
   * Writes a block of cells into these rows, from a column on, and adds rows and columns where it runs past them.
   * A row that is not in the table stands for a new one. Returns the lines that it wrote in.
   */
  write(rows: string[], left: number, block: string[][]): Record<Axis, string[]> {
    const width = left + Math.max(...block.map((cells) => cells.length))
    const edit: Edit = new Map()
    const columns = this.ensureColumns(edit, width, block.length > 1 && width > 1).slice(left, width)
    const known = new Set([HEAD, ...this.rows])
    const newRow = this.lineAppender(edit, 'row')
    const written = block.map((cells, index) => {
      const given = rows[index] ?? NEW
      const row = known.has(given) ? given : newRow()
      for (const [at, text] of cells.entries()) edit.set(`cell:${row}:${columns[at]}`, text || undefined)
      return row
    })
    this.apply(edit)
    return { row: written, column: columns }
  }

  /** Returns the new line's id. */
  add(axis: Axis): string {
    const at = axis === 'row' ? this.write([NEW], 0, [['']]) : this.write([HEAD], this.columns.length, [['']])
    return at[axis][0] as string
  }

  remove(axis: Axis, ids: string[]): void {
    const edit: Edit = new Map()
    this.ensureColumns(edit, 0, false)
    for (const id of ids) {
      edit.set(`${axis}:${id}`, undefined)
      for (const cell of this.cellsOf(axis, id)) edit.set(cell, undefined)
    }
    this.apply(edit)
  }

  /**
   * Undoes this screen's last change. Cells that others have since overwritten, and new lines that they use, are kept.
   */
  undo(): void {
    const { before, after } = this.history.pop() ?? {}
    const edit: Edit = new Map([...(before ?? [])].filter(([key]) => this.map.get(key) === after?.get(key)))
    for (const [key, value] of edit) {
      const [, axis, id] = LINE.exec(key) ?? []
      const isInUse =
        id && this.cellsOf(axis as Axis, id).some((cell) => this.map.get(cell) && !edit.has(cell))
      if (value === undefined && isInUse) edit.delete(key)
    }
    void this.map.setAll(edit)
  }

  private cellsOf(axis: Axis, id: string): string[] {
    return axis === 'row'
      ? this.columns.map((column) => `cell:${id}:${column}`)
      : [HEAD, ...this.rows].map((row) => `cell:${row}:${id}`)
  }

  /**
   * Returns at least `width` columns, adding any new ones to `edit`. A table's first change stores the default columns,
   * or with `isExact` just as many as a pasted table has.
   */
  private ensureColumns(edit: Edit, width: number, isExact: boolean): string[] {
    if (this.stored.column.length === 0) {
      const defaults = DEFAULT_COLUMN_IDS.slice(0, isExact ? width : Math.max(width, DEFAULT_COLUMN_COUNT))
      for (const id of defaults) edit.set(`column:${id}`, 0)
      return defaults
    }
    const added = Array.from({ length: width - this.columns.length }, this.lineAppender(edit, 'column'))
    return [...this.columns, ...added]
  }

  /**
   * Returns a function that appends a line. Its lines share a rank and an id prefix, so they stay together whatever
   * others add. The rank is capped at the current time, in case someone has written a huge one.
   */
  private lineAppender(edit: Edit, axis: Axis): () => string {
    const rank = Math.min(this.rankOf(axis, this.stored[axis].at(-1)), Date.now()) + 1
    const prefix = this.gadget.newId()
    let count = 0
    return () => {
      const id = `${prefix}_${(count++).toString(36).padStart(2, '0')}`
      edit.set(`${axis}:${id}`, rank)
      return id
    }
  }

  private apply(edit: Edit): void {
    const after: Edit = new Map([...edit].filter(([key, value]) => this.map.get(key) !== value))
    if (after.size === 0) return
    this.history.push({ after, before: new Map([...after.keys()].map((key) => [key, this.map.get(key)])) })
    void this.map.setAll(after)
  }

  private rankOf(axis: Axis, id: string | undefined): number {
    return Number(this.map.get(`${axis}:${id}`)) || 0
  }

  private get stored(): Record<Axis, string[]> {
    if (this.lines) return this.lines
    const lines: Record<Axis, string[]> = { row: [], column: [] }
    for (const [key, value] of this.map.entries) {
      const [, axis, id] = (is.number(value) && LINE.exec(key)) || []
      if (id && id !== HEAD && id !== NEW) lines[axis as Axis].push(id)
    }
    for (const axis of ['row', 'column'] as const)
      lines[axis].sort((a, b) => this.rankOf(axis, a) - this.rankOf(axis, b) || (a < b ? -1 : 1))
    this.lines = lines
    return lines
  }
}
