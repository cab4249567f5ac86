import { generateKeyBetween, generateNKeysBetween } from 'fractional-indexing'
import type { Gadget } from '../gadget.ts'
import { OptimisticState, type Shared } from './optimistic-state.ts'
import { parseValue, type Shape, serialiseValue } from './shapes.ts'

export interface ListItem<T> {
  readonly id: string
  readonly value: T
}

/**
 * An ordered list. An item's value is under `name:ID` and its order key (a fractional index) under `name:ID:at`, so
 * that one person can move it while another edits it, and concurrent moves never duplicate it.
 */
export interface SharedList<T> extends Shared {
  /** A new array after each change. */
  readonly items: ReadonlyArray<ListItem<T>>
  /** The new items are in `items` when this returns. They stay together, whatever others insert there. */
  insert(index: number, ...values: T[]): Promise<void>
  push(...values: T[]): Promise<void>
  set(id: string, value: T): Promise<void>
  /** Moves an item to this index. */
  move(id: string, index: number): Promise<void>
  remove(...ids: string[]): Promise<void>
}

const ORDER_SUFFIX = ':at'

/** fractional-indexing recurses once for each character of an order key, so the length must be bounded. */
const MAX_ORDER_KEY_LENGTH = 500
const MAX_PREFIX_LENGTH = 400

function isOrderKey(text: string | undefined): text is string {
  try {
    return (
      /^[\dA-Za-z]+$/.test(text ?? '') &&
      String(text).length <= MAX_ORDER_KEY_LENGTH &&
      generateKeyBetween(null, text) !== ''
    )
  } catch {
    return false
  }
}

/** A key between two others that is not a prefix of `after`, so that it sorts before it whatever is appended. */
function prefixBetween(before: string | null, after: string | null): string {
  const prefix = generateKeyBetween(before, after)
  return after?.startsWith(prefix) ? prefixBetween(before, prefix) : prefix
}

export function sharedList<T>(gadget: Gadget, name: string, shape: Shape<T>): SharedList<T> {
  const optimistic = OptimisticState.of(gadget)
  const known = new Map<string, ListItem<T>>()
  const orderKeys = new Map<string, string>()
  let sorted: Array<ListItem<T>> | undefined

  const orderKeyOf = (item: ListItem<T> | undefined): string | null =>
    (item && orderKeys.get(item.id)) ?? null
  const byOrderKey = (a: ListItem<T>, b: ListItem<T>): number => {
    const first = orderKeyOf(a) as string
    const second = orderKeyOf(b) as string
    return (first === second ? a.id < b.id : first < second) ? -1 : 1
  }
  const items = (): Array<ListItem<T>> => {
    sorted ??= [...known.values()].filter(({ id }) => orderKeys.has(id)).sort(byOrderKey)
    return sorted
  }

  /**
   * Makes the order key for an index. It ends in a new id, so concurrent inserts at one index get distinct keys. If
   * keys have grown too long, this also adds fresh order keys for all the items to `delta`.
   */
  function orderKeyAt(index: number, among: Array<ListItem<T>>, delta: Map<string, string>): string {
    const at = Math.max(0, Math.min(index, among.length))
    const before = orderKeyOf(among[at - 1])
    let prefix = prefixBetween(
      before,
      orderKeyOf(among.slice(at).find((item) => orderKeyOf(item) !== before)),
    )
    if (prefix.length > MAX_PREFIX_LENGTH) {
      const fresh = generateNKeysBetween(null, null, among.length + 1)
      prefix = fresh.splice(at, 1)[0] as string
      for (const [position, { id }] of among.entries())
        delta.set(`${name}:${id}${ORDER_SUFFIX}`, fresh[position] as string)
    }
    return `${prefix}${gadget.newId()}V`
  }

  function insert(index: number, ...values: T[]): Promise<void> {
    const delta = new Map<string, string>()
    const prefix = orderKeyAt(index, items(), delta)
    for (const [position, value] of values.entries()) {
      const key = `${name}:${gadget.newId()}`
      const suffix =
        values.length > 1 ? `${String(position).padStart(String(values.length).length, '0')}V` : ''
      delta.set(key, serialiseValue(value, shape, name)).set(key + ORDER_SUFFIX, prefix + suffix)
    }
    return optimistic.write(delta)
  }

  /** Someone else may just have removed the item, and then there is nothing to do. */
  const change = (id: string, delta: Map<string, string>): Promise<void> =>
    optimistic.write(known.has(id) && orderKeys.has(id) ? delta : new Map())

  return {
    onChange: optimistic.observe(name, (key, text) => {
      const rest = key.slice(name.length + 1)
      const holdsOrder = rest.endsWith(ORDER_SUFFIX)
      const id = holdsOrder ? rest.slice(0, -ORDER_SUFFIX.length) : rest
      const value = holdsOrder || key === name ? undefined : parseValue(text, shape)
      if (value !== undefined) known.set(id, { id, value })
      else if (holdsOrder && isOrderKey(text)) orderKeys.set(id, text)
      else if (key !== name) (holdsOrder ? orderKeys : known).delete(id)
      sorted = undefined
    }),
    get items() {
      return items()
    },
    insert,
    push: (...values) => insert(items().length, ...values),
    set: (id, value) => change(id, new Map([[`${name}:${id}`, serialiseValue(value, shape, name)]])),
    move(id, index) {
      const others = items().filter((item) => item.id !== id)
      const delta = new Map<string, string>()
      return change(id, delta.set(`${name}:${id}${ORDER_SUFFIX}`, orderKeyAt(index, others, delta)))
    },
    remove: (...ids) =>
      optimistic.write(
        new Map(
          ids.flatMap((id) => [`${name}:${id}`, `${name}:${id}${ORDER_SUFFIX}`]).map((key) => [key, null]),
        ),
      ),
  }
}
