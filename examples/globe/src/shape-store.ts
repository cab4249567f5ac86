import { type Gadget, is, type SharedMap, sharedMap } from 'wavehost/sdk'
import {
  isPath,
  KINDS,
  type Kind,
  MIN_VERTICES,
  type Move,
  moved,
  type Path,
  validationError,
} from './shapes.ts'

export const MAX_SHAPES = 200
export const MAX_LABEL_LENGTH = 60

export interface Shape {
  id: string
  kind: Kind
  path: Path
  /** Empty if it has none. */
  label: string
}

const isCreation = is.object({ kind: is.oneOf(...KINDS), at: is.number })

/**
 * The shapes on the globe. Each has three keys, so that a move and a renaming never overwrite each other:
 * `shape:ID` is written once, by whoever places it, and `path:ID` and `label:ID` by whoever changes them.
 */
export class ShapeStore {
  private readonly creations: SharedMap<{ kind: Kind; at: number }>
  private readonly paths: SharedMap<Path>
  private readonly labels: SharedMap<string>
  private known: Shape[] | undefined

  constructor(private readonly gadget: Gadget) {
    this.creations = sharedMap(gadget, 'shape', isCreation)
    this.paths = sharedMap(gadget, 'path', isPath)
    this.labels = sharedMap(gadget, 'label', is.string)
    for (const map of [this.creations, this.paths, this.labels]) {
      map.onChange(() => {
        this.known = undefined
      })
    }
  }

  /** Oldest first, and the same ones on every screen if there are too many. */
  get shapes(): readonly Shape[] {
    this.known ??= this.read()
    return this.known
  }

  get isFull(): boolean {
    return this.shapes.length >= MAX_SHAPES
  }

  find(id: string | undefined): Shape | undefined {
    return this.shapes.find((shape) => shape.id === id)
  }

  placerOf(id: string): string | undefined {
    return this.gadget.authorOf(`shape:${id}`)
  }

  /** Who put it where it is now. */
  moverOf(id: string): string | undefined {
    return this.gadget.authorOf(`path:${id}`)
  }

  /** Returns the new shape's id. */
  place(kind: Kind, path: Path): string {
    const id = this.gadget.newId()
    void this.gadget.submitDelta({
      [`shape:${id}`]: JSON.stringify({ kind, at: Date.now() }),
      [`path:${id}`]: JSON.stringify(path),
    })
    return id
  }

  rename(id: string, label: string): void {
    if (this.find(id)) void this.labels.set(id, label.trim() || undefined)
  }

  moveError(move: Move): string | undefined {
    const shape = this.find(move.id)
    return shape ? validationError(shape.kind, moved(shape.path, move)) : 'That shape has been deleted.'
  }

  /** The path that a move would give, or `undefined` if the move is invalid. */
  pathAfter(move: Move): Path | undefined {
    const shape = this.find(move.id)
    return shape && !this.moveError(move) ? moved(shape.path, move) : undefined
  }

  /** Resolves once the move is saved or refused. The host tells the person of a refusal. */
  async move(move: Move): Promise<void> {
    const path = this.pathAfter(move)
    if (path) await this.paths.set(move.id, path).catch(() => {})
  }

  delete(id: string): void {
    void this.gadget.submitDelta({ [`shape:${id}`]: null, [`path:${id}`]: null, [`label:${id}`]: null })
  }

  private read(): Shape[] {
    const creations = [...this.creations.entries].sort(
      ([a, one], [b, other]) => one.at - other.at || (a < b ? -1 : 1),
    )
    const shapes: Shape[] = []
    for (const [id, { kind }] of creations) {
      const path = this.paths.get(id)
      if (!path || path.length < MIN_VERTICES[kind] || validationError(kind, path)) continue
      const label = (this.labels.get(id) ?? '').slice(0, MAX_LABEL_LENGTH).trim()
      if (shapes.push({ id, kind, path, label }) === MAX_SHAPES) break
    }
    return shapes
  }
}
