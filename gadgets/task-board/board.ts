import {
  type Gadget,
  is,
  type SharedList,
  type SharedMap,
  sharedList,
  sharedMap,
  together,
} from 'wavehost/sdk'

export const MOST_COLUMNS = 12
export const MOST_CARDS = 400
export const LONGEST_NAME = 40
export const LONGEST_TEXT = 300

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
export interface Spot {
  column: string
  index: number
}

interface Heading {
  name: string
  order: number
  isRemoved?: boolean
}

const isHeading = is.object({ name: is.string, order: is.number, isRemoved: is.optional(is.boolean) })
const isNote = is.object({ text: is.string, addedTo: is.string })

/** These stand until a key overrides them, so a new board needs no write. */
const FIRST: [string, Heading] = ['todo', { name: 'To do', order: 0 }]
const STARTERS: Array<[string, Heading]> = [
  FIRST,
  ['doing', { name: 'Doing', order: 1 }],
  ['done', { name: 'Done', order: 2 }],
]

/** A card's text, place, column and assignee have a key each, so that a change to one never undoes another. */
export class Board {
  private readonly headings: SharedMap<Heading>
  private readonly notes: SharedList<{ text: string; addedTo: string }>
  private readonly movedTo: SharedMap<string>
  private readonly assignees: SharedMap<string>

  constructor(private readonly gadget: Gadget) {
    this.headings = sharedMap<Heading>(gadget, 'column', isHeading)
    this.notes = sharedList(gadget, 'card', isNote)
    this.movedTo = sharedMap(gadget, 'moved', is.string)
    this.assignees = sharedMap(gadget, 'assignee', is.string)
  }

  /** There is always one. The first also holds the cards whose column is gone. */
  get columns(): Column[] {
    const columns = this.standing.map(
      ([id, { name }]): Column => ({ id, name: name.slice(0, LONGEST_NAME).trim() || 'Untitled', cards: [] }),
    )
    for (const { id, value } of this.notes.items.slice(0, MOST_CARDS)) {
      const wanted = this.movedTo.get(id) ?? value.addedTo
      const column = columns.find((each) => each.id === wanted) ?? (columns[0] as Column)
      const text = value.text.slice(0, LONGEST_TEXT).trim() || 'Untitled'
      column.cards.push({ id, text, column: column.id, assignee: this.assignees.get(id) })
    }
    return columns
  }

  /** Counts the cards that are over the limit too, which `columns` leaves out. */
  get cardCount(): number {
    return this.notes.items.length
  }

  card(id: string): Card | undefined {
    return this.columns.flatMap(({ cards }) => cards).find((card) => card.id === id)
  }

  addCard(column: string, text: string): void {
    if (text.trim()) void this.notes.push({ text: text.trim(), addedTo: column })
  }

  reword(id: string, text: string): void {
    const note = this.notes.items.find((item) => item.id === id)?.value
    if (note && text.trim()) void this.notes.set(id, { ...note, text: text.trim() })
  }

  assign(id: string, participant: string | undefined): void {
    void this.assignees.set(id, participant)
  }

  move(id: string, { column, index }: Spot): void {
    const cards = this.columns.find((each) => each.id === column)?.cards
    if (!cards || !this.card(id) || cards[index]?.id === id) return
    const next = cards.filter((card) => card.id !== id)[index]
    const others = this.notes.items.slice(0, MOST_CARDS).filter((item) => item.id !== id)
    // Both keys are written even within a column, so that of two moves at once the same one wins both.
    void together(this.gadget, () => {
      void this.notes.move(id, next ? others.findIndex((item) => item.id === next.id) : others.length)
      void this.movedTo.set(id, column)
    })
  }

  removeCard(id: string): void {
    void together(this.gadget, () => {
      void this.notes.remove(id)
      for (const map of [this.movedTo, this.assignees]) if (map.get(id)) void map.set(id, undefined)
    })
  }

  /** Returns its id. */
  addColumn(name: string): string {
    const id = this.gadget.newId()
    const order = (this.standing.at(-1)?.[1].order ?? 0) + 1
    void this.headings.set(id, { name, order })
    return id
  }

  renameColumn(id: string, name: string): void {
    if (name.trim()) this.changeColumn(id, { name: name.trim() })
  }

  removeColumn(id: string): void {
    this.changeColumn(id, { isRemoved: true })
  }

  private changeColumn(id: string, change: Partial<Heading>): void {
    const heading = new Map(this.standing).get(id)
    if (heading) void this.headings.set(id, { name: heading.name, order: heading.order, ...change })
  }

  private get standing(): Array<[string, Heading]> {
    const standing = [...new Map([...STARTERS, ...this.headings.entries])]
      .filter(([, { isRemoved }]) => !isRemoved)
      .sort(([a, first], [b, second]) => first.order - second.order || (a < b ? -1 : 1))
    return standing.length > 0 ? standing.slice(0, MOST_COLUMNS) : [FIRST]
  }
}
