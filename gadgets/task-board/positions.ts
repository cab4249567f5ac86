// Moves a dragged card's drop position by keyboard, and describes it for screen readers.
import type { Card, Column, Position } from './board.ts'

const STEPS = new Map<string, [across: number, down: number]>([
  ['ArrowLeft', [-1, 0]],
  ['ArrowRight', [1, 0]],
  ['ArrowUp', [0, -1]],
  ['ArrowDown', [0, 1]],
])

export function othersIn(column: Column | undefined, card: string): Card[] {
  return column?.cards.filter(({ id }) => id !== card) ?? []
}

export function positionOf(columns: Column[], { id, column }: Card): Position {
  const cards = columns.find((each) => each.id === column)?.cards ?? []
  return { column, index: cards.findIndex((card) => card.id === id) }
}

/** Where an arrow key leads. Up and down run on into the next column, since a narrow screen stacks them. */
export function positionAfter(
  key: string,
  columns: Column[],
  card: string,
  from: Position,
): Position | undefined {
  const step = STEPS.get(key)
  if (!step) return undefined
  const [across, down] = step
  const at = columns.findIndex(({ id }) => id === from.column)
  const index = from.index + down
  if (down !== 0 && index >= 0 && index <= othersIn(columns[at], card).length) return { ...from, index }
  const next = columns[at + across + down]
  if (!next) return from
  const last = othersIn(next, card).length
  if (down !== 0) return { column: next.id, index: down > 0 ? 0 : last }
  return { column: next.id, index: Math.min(index, last) }
}

export function describe(columns: Column[], card: string, { column, index }: Position): string {
  const target = columns.find(({ id }) => id === column)
  const count = othersIn(target, card).length + 1
  return `${target?.name ?? 'A removed column'}, position ${Math.min(index + 1, count)} of ${count}`
}
