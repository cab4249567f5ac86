import {
  type Gadget,
  is,
  type SharedList,
  type SharedMap,
  sharedList,
  sharedMap,
  together,
} from 'wavehost/sdk'

export const MAX_COLUMNS = 12
export const MAX_CARDS = 400
export const MAX_NAME_LENGTH = 40
export const MAX_TEXT_LENGTH = 300

export interface Card {
  id: string
  text: string
  column: string
  assignee: string | undefined
}

export interface Column {
  id: string
  name: string
  cards: Card[]
}

/** Where a card would land: its index among the other cards of a column. */
export interface Position {
  column: string
  index: number
}

interface ColumnRecord {
  name: string
  order: number
  isRemoved?: boolean
}

const isColumnRecord = is.object({ name: is.string, order: is.number, isRemoved: is.optional(is.boolean) })
const isCardRecord = is.object({ text: is.string, addedTo: is.string })

/** The default columns apply until a key overrides them, so a new board needs no write. */
const FIRST_COLUMN: [string, ColumnRecord] = ['todo', { name: 'To do', order: 0 }]
const DEFAULT_COLUMNS: Array<[string, ColumnRecord]> = [
  FIRST_COLUMN,
  ['doing', { name: 'Doing', order: 1 }],
  ['done', { name: 'Done', order: 2 }],
]

/** A card's text, order, column and assignee have a key each, so that a change to one never undoes another. */
export class Board {
  private readonly columnRecords: SharedMap<ColumnRecord>
  private readonly cardRecords: SharedList<{ text: string; addedTo: string }>
  private readonly movedTo: SharedMap<string>
  private readonly assignees: SharedMap<string>

  constructor(private readonly gadget: Gadget) {
    this.columnRecords = sharedMap<ColumnRecord>(gadget, 'column', isColumnRecord)
    this.cardRecords = sharedList(gadget, 'card', isCardRecord)
    this.movedTo = sharedMap(gadget, 'moved', is.string)
    this.assignees = sharedMap(gadget, 'assignee', is.string)
  }

  /** There is always one. The first also holds the cards whose column is gone. */
  get columns(): Column[] {
    const columns = this.liveColumns.map(
      ([id, { name }]): Column => ({
        id,
        name: name.slice(0, MAX_NAME_LENGTH).trim() || 'Untitled',
        cards: [],
      }),
    )
    for (const { id, value } of this.cardRecords.items.slice(0, MAX_CARDS)) {
      const wanted = this.movedTo.get(id) ?? value.addedTo
      const column = columns.find((each) => each.id === wanted) ?? (columns[0] as Column)
      const text = value.text.slice(0, MAX_TEXT_LENGTH).trim() || 'Untitled'
      column.cards.push({ id, text, column: column.id, assignee: this.assignees.get(id) })
    }
    return columns
  }

  /** Counts the cards that are over the limit too, which `columns` leaves out. */
  get cardCount(): number {
    return this.cardRecords.items.length
  }

  card(id: string): Card | undefined {
    return this.columns.flatMap(({ cards }) => cards).find((card) => card.id === id)
  }

  addCard(column: string, text: string): void {
    if (text.trim()) void this.cardRecords.push({ text: text.trim(), addedTo: column })
  }

  setText(id: string, text: string): void {
    const record = this.cardRecords.items.find((item) => item.id === id)?.value
    if (record && text.trim()) void this.cardRecords.set(id, { ...record, text: text.trim() })
  }

  assign(id: string, participant: string | undefined): void {
    void this.assignees.set(id, participant)
  }

  move(id: string, { column, index }: Position): void {
    const cards = this.columns.find((each) => each.id === column)?.cards
    if (!cards || !this.card(id) || cards[index]?.id === id) return
    const next = cards.filter((card) => card.id !== id)[index]
    const others = this.cardRecords.items.slice(0, MAX_CARDS).filter((item) => item.id !== id)
    // Both keys are written even within a column, so that of two concurrent moves the same one wins both keys.
    void together(this.gadget, () => {
      void this.cardRecords.move(id, next ? others.findIndex((item) => item.id === next.id) : others.length)
      void this.movedTo.set(id, column)
    })
  }

  removeCard(id: string): void {
    void together(this.gadget, () => {
      void this.cardRecords.remove(id)
      for (const map of [this.movedTo, this.assignees]) if (map.get(id)) void map.set(id, undefined)
    })
  }

  /** Returns its id. */
  addColumn(name: string): string {
    const id = this.gadget.newId()
    const order = (this.liveColumns.at(-1)?.[1].order ?? 0) + 1
    void this.columnRecords.set(id, { name, order })
    return id
  }

  renameColumn(id: string, name: string): void {
    if (name.trim()) this.changeColumn(id, { name: name.trim() })
  }

  removeColumn(id: string): void {
    this.changeColumn(id, { isRemoved: true })
  }

  private changeColumn(id: string, change: Partial<ColumnRecord>): void {
    const record = new Map(this.liveColumns).get(id)
    if (record) void this.columnRecords.set(id, { name: record.name, order: record.order, ...change })
  }

  private get liveColumns(): Array<[string, ColumnRecord]> {
    const liveColumns = [...new Map([...DEFAULT_COLUMNS, ...this.columnRecords.entries])]
      .filter(([, { isRemoved }]) => !isRemoved)
      .sort(([a, first], [b, second]) => first.order - second.order || (a < b ? -1 : 1))
    return liveColumns.length > 0 ? liveColumns.slice(0, MAX_COLUMNS) : [FIRST_COLUMN]
  }
}
