// What one screen draws: the saved shapes, as the drags under way would leave them, and the shape being drawn.
import type { Broadcast } from 'wavehost/sdk/preact'
import type { ShapeStore } from './shape-store.ts'
import type { Kind, Move, Path } from './shapes.ts'

export interface Draft {
  kind: Kind
  path: Path
}

/** The selection, draft and drag in progress on this screen. None of it is saved. */
export interface Interaction {
  selected?: string
  draft?: Draft
  drag?: Move
}

export interface Drawable {
  /** The draft has none. */
  id: string | undefined
  kind: Kind
  path: Path
  caption: string
  isSelected: boolean
  /** Whether it follows this screen's pointer, and so cannot wait for a worker. */
  followsPointer: boolean
}

export function drawablesOf(
  store: ShapeStore,
  { selected, draft, drag }: Interaction,
  broadcasts: Array<Broadcast<Move>>,
): Drawable[] {
  const drags = new Map(
    broadcasts.filter(({ sender }) => sender.role !== 'viewer').map((one) => [one.data.id, one]),
  )
  const drawables = store.shapes.map(({ id, kind, path, label }): Drawable => {
    const followsPointer = drag?.id === id
    const other = followsPointer ? undefined : drags.get(id)
    const move = followsPointer ? drag : other?.data
    const dragged = move && store.pathAfter(move)
    const caption = dragged && other ? `${other.sender.name} is moving ${label || `this ${kind}`}` : label
    return { id, kind, path: dragged ?? path, caption, isSelected: id === selected, followsPointer }
  })
  if (draft?.path.length)
    drawables.push({ id: undefined, ...draft, caption: '', isSelected: true, followsPointer: true })
  return drawables
}
