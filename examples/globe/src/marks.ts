// What one screen draws: the saved shapes, as the drags under way would leave them, and the shape being drawn.
import type { Broadcast } from 'wavehost/sdk/preact'
import type { Atlas } from './atlas.ts'
import type { Kind, Move, Path } from './shapes.ts'

export interface Draft {
  kind: Kind
  path: Path
}

/** What the person at this screen is in the middle of. None of it is saved. */
export interface Work {
  selected?: string
  draft?: Draft
  drag?: Move
}

export interface Mark {
  /** The draft has none. */
  id: string | undefined
  kind: Kind
  path: Path
  caption: string
  isSelected: boolean
  /** Whether it follows this screen's pointer, and so cannot wait for a worker. */
  isInHand: boolean
}

export function marksOf(
  atlas: Atlas,
  { selected, draft, drag }: Work,
  heard: Array<Broadcast<Move>>,
): Mark[] {
  const drags = new Map(
    heard.filter(({ sender }) => sender.role !== 'viewer').map((one) => [one.data.id, one]),
  )
  const marks = atlas.shapes.map(({ id, kind, path, label }): Mark => {
    const isInHand = drag?.id === id
    const other = isInHand ? undefined : drags.get(id)
    const move = isInHand ? drag : other?.data
    const dragged = move && atlas.pathAfter(move)
    const caption = dragged && other ? `${other.sender.name} is moving ${label || `this ${kind}`}` : label
    return { id, kind, path: dragged ?? path, caption, isSelected: id === selected, isInHand }
  })
  if (draft?.path.length)
    marks.push({ id: undefined, ...draft, caption: '', isSelected: true, isInHand: true })
  return marks
}
