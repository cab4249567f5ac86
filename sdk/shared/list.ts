import { generateKeyBetween, generateNKeysBetween } from 'fractional-indexing'
import type { Gadget } from '../gadget.ts'
import { Outlook, type Shared } from './outlook.ts'
import { read, type Shape, written } from './shapes.ts'

export interface ListItem<T> {
  readonly id: string
  readonly value: T
}

/**
 * An ordered list. An item's value is under `name:ID` and its place under `name:ID:at`, so that one person can
 * move it while another edits it, and two moves never make two of it.
 */
export interface SharedList<T> extends Shared {
  /** A new array after each change. */
  readonly items: ReadonlyArray<ListItem<T>>
  /** The new items are in `items` when this returns. They stay together, whatever others insert there. */
  insert(index: number, ...values: T[]): Promise<void>
  push(...values: T[]): Promise<void>
  set(id: string, value: T): Promise<void>
  /** Gives an item this index. */
  move(id: string, index: number): Promise<void>
  remove(...ids: string[]): Promise<void>
}

const PLACE = ':at'

/** The library recurses once for each character of a place. */
const LONGEST_PLACE = 500
const LONGEST_STEM = 400

function isPlace(text: string | undefined): text is string {
  try {
    return (
      /^[\dA-Za-z]+$/.test(text ?? '') &&
      String(text).length <= LONGEST_PLACE &&
      generateKeyBetween(null, text) !== ''
    )
  } catch {
    return false
  }
}

/** A place between two others that does not begin the second, so that it stays before it whatever is appended. */
function stemBetween(before: string | null, after: string | null): string {
  const stem = generateKeyBetween(before, after)
  return after?.startsWith(stem) ? stemBetween(before, stem) : stem
}

export function sharedList<T>(gadget: Gadget, name: string, shape: Shape<T>): SharedList<T> {
  const outlook = Outlook.of(gadget)
  const known = new Map<string, ListItem<T>>()
  const places = new Map<string, string>()
  let sorted: Array<ListItem<T>> | undefined

  const placeOf = (item: ListItem<T> | undefined): string | null => (item && places.get(item.id)) ?? null
  const byPlace = (a: ListItem<T>, b: ListItem<T>): number => {
    const first = placeOf(a) as string
    const second = placeOf(b) as string
    return (first === second ? a.id < b.id : first < second) ? -1 : 1
  }
  const items = (): Array<ListItem<T>> => {
    sorted ??= [...known.values()].filter(({ id }) => places.has(id)).sort(byPlace)
    return sorted
  }

  /**
   * Ends in a new id, so that two people who insert at one spot leave room between their items. Where no room is
   * left, it adds new places for all the items to the delta.
   */
  function placeAt(index: number, among: Array<ListItem<T>>, delta: Map<string, string>): string {
    const at = Math.max(0, Math.min(index, among.length))
    const before = placeOf(among[at - 1])
    let stem = stemBetween(before, placeOf(among.slice(at).find((item) => placeOf(item) !== before)))
    if (stem.length > LONGEST_STEM) {
      const fresh = generateNKeysBetween(null, null, among.length + 1)
      stem = fresh.splice(at, 1)[0] as string
      for (const [position, { id }] of among.entries())
        delta.set(`${name}:${id}${PLACE}`, fresh[position] as string)
    }
    return `${stem}${gadget.newId()}V`
  }

  function insert(index: number, ...values: T[]): Promise<void> {
    const delta = new Map<string, string>()
    const stem = placeAt(index, items(), delta)
    for (const [position, value] of values.entries()) {
      const key = `${name}:${gadget.newId()}`
      const step = values.length > 1 ? `${String(position).padStart(String(values.length).length, '0')}V` : ''
      delta.set(key, written(value, shape, name)).set(key + PLACE, stem + step)
    }
    return outlook.write(delta)
  }

  /** Someone else may just have removed the item, and then there is nothing to do. */
  const change = (id: string, delta: Map<string, string>): Promise<void> =>
    outlook.write(known.has(id) && places.has(id) ? delta : new Map())

  return {
    onChange: outlook.follow(name, (key, text) => {
      const rest = key.slice(name.length + 1)
      const isOfPlace = rest.endsWith(PLACE)
      const id = isOfPlace ? rest.slice(0, -PLACE.length) : rest
      const value = isOfPlace || key === name ? undefined : read(text, shape)
      if (value !== undefined) known.set(id, { id, value })
      else if (isOfPlace && isPlace(text)) places.set(id, text)
      else if (key !== name) (isOfPlace ? places : known).delete(id)
      sorted = undefined
    }),
    get items() {
      return items()
    },
    insert,
    push: (...values) => insert(items().length, ...values),
    set: (id, value) => change(id, new Map([[`${name}:${id}`, written(value, shape, name)]])),
    move(id, index) {
      const others = items().filter((item) => item.id !== id)
      const delta = new Map<string, string>()
      return change(id, delta.set(`${name}:${id}${PLACE}`, placeAt(index, others, delta)))
    },
    remove: (...ids) =>
      outlook.write(
        new Map(ids.flatMap((id) => [`${name}:${id}`, `${name}:${id}${PLACE}`]).map((key) => [key, null])),
      ),
  }
}
