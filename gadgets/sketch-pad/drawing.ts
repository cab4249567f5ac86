import type { Changes, Gadget } from 'wavehost/sdk'
import { decode, type Point, type Stroke, touches } from './stroke.ts'
import { ALL_TILES, tilesAlong, tilesUnder } from './tiles.ts'

/**
 * A stroke in the state. Its id is `PARTICIPANT:ID`, and the write rules guarantee that the first part is its author.
 */
export interface StoredStroke extends Stroke {
  id: string
  author: string
  tiles: number[]
}

const KEY = /^(stroke|erased):(([^:]+):.*)$/

/** The stacking order, which is the same for everyone. */
export function byLayer(a: StoredStroke, b: StoredStroke): number {
  return a.layer - b.layer || (a.id < b.id ? -1 : 1)
}

/**
 * The visible strokes: each `stroke:ID` for which no editor has written `erased:ID`. It is updated incrementally, so a
 * delta costs no more in a full drawing than in an empty one.
 */
export class Drawing {
  readonly strokes = new Map<string, StoredStroke>()
  /** How many strokes each person has. */
  readonly counts = new Map<string, number>()
  readonly listeners = new Set<(stroke: StoredStroke, isAdded: boolean) => void>()
  private readonly values = new Map<string, string>()
  private readonly tiles = ALL_TILES.map(() => new Set<StoredStroke>())
  private topLayer = 0

  constructor(private readonly gadget: Gadget) {
    gadget.onState((_, changes) => this.applyChanges(changes))
  }

  /**
   * One above the top layer, but capped at the current time, so that strokes stay ordered if someone writes a huge
   * layer.
   */
  get nextLayer(): number {
    return Math.min(this.topLayer, Date.now()) + 1
  }

  /** In no order. */
  strokesIn(tiles: Iterable<number>): StoredStroke[] {
    const found = new Set<StoredStroke>()
    for (const tile of tiles) for (const stroke of this.tiles[tile] ?? []) found.add(stroke)
    return [...found]
  }

  strokesNear(point: Point, radius: number): StoredStroke[] {
    return this.strokesIn(tilesAlong([point], radius)).filter((stroke) => touches(stroke, point, radius))
  }

  /** Submits a delta and applies it optimistically. Returns its inverse, for undo. */
  write(delta: Changes): Changes {
    const valuesIn = (source: ReadonlyMap<string, string>): Changes =>
      new Map([...delta.keys()].map((key) => [key, source.get(key) ?? null]))
    const inverse = valuesIn(this.values)
    this.gadget.submitDelta(delta).catch(() => this.applyChanges(valuesIn(this.gadget.state)))
    this.applyChanges(delta)
    return inverse
  }

  private applyChanges(changes: Changes): void {
    for (const [key, value] of changes) {
      const [, , id, author] = KEY.exec(key) ?? []
      if (!id || !author || value === (this.values.get(key) ?? null)) continue
      if (value === null) this.values.delete(key)
      else this.values.set(key, value)

      const old = this.strokes.get(id)
      if (old) this.place(old, false)
      const stroke = !this.values.has(`erased:${id}`) && decode(this.values.get(`stroke:${id}`) ?? '')
      if (stroke) this.place({ ...stroke, id, author, tiles: tilesUnder(stroke) }, true)
    }
  }

  private place(stroke: StoredStroke, isAdded: boolean): void {
    if (isAdded) this.strokes.set(stroke.id, stroke)
    else this.strokes.delete(stroke.id)
    for (const tile of stroke.tiles) this.tiles[tile]?.[isAdded ? 'add' : 'delete'](stroke)
    const count = (this.counts.get(stroke.author) ?? 0) + (isAdded ? 1 : -1)
    if (count > 0) this.counts.set(stroke.author, count)
    else this.counts.delete(stroke.author)
    this.topLayer = Math.max(this.topLayer, stroke.layer)
    for (const listener of this.listeners) listener(stroke, isAdded)
  }
}
