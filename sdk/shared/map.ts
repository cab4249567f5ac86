import type { Gadget } from '../gadget.ts'
import { OptimisticState, type Shared } from './optimistic-state.ts'
import { parseValue, type Shape, serialiseValue } from './shapes.ts'

/** One typed value, as JSON under the key `name`. Of two that are written at once, one wins. */
export interface SharedValue<T> extends Shared {
  readonly value: T | undefined
  /** `undefined` deletes it. */
  set(value: T | undefined): Promise<void>
}

/** Typed values, each as JSON under the key `name:ID`. */
export interface SharedMap<T> extends Shared {
  /** Always current. Its order differs from one screen to another. */
  readonly entries: ReadonlyMap<string, T>
  get(id: string): T | undefined
  /** `undefined` deletes it. */
  set(id: string, value: T | undefined): Promise<void>
  /** Sets several, all or none. */
  setAll(entries: Iterable<readonly [id: string, value: T | undefined]>): Promise<void>
}

export function sharedValue<T>(gadget: Gadget, name: string, shape: Shape<T>): SharedValue<T> {
  const optimistic = OptimisticState.of(gadget)
  let value: T | undefined
  return {
    onChange: optimistic.observe(name, (key, json) => {
      if (key === name) value = parseValue(json, shape)
    }),
    get value() {
      return value
    },
    set: (next) =>
      optimistic.write(new Map([[name, next === undefined ? null : serialiseValue(next, shape, name)]])),
  }
}

export function sharedMap<T>(gadget: Gadget, name: string, shape: Shape<T>): SharedMap<T> {
  const optimistic = OptimisticState.of(gadget)
  const entries = new Map<string, T>()
  const setAll: SharedMap<T>['setAll'] = (changes) =>
    optimistic.write(
      new Map(
        [...changes].map(([id, value]) => [
          `${name}:${id}`,
          value === undefined ? null : serialiseValue(value, shape, name),
        ]),
      ),
    )
  return {
    onChange: optimistic.observe(name, (key, json) => {
      if (key === name) return
      const id = key.slice(name.length + 1)
      const value = parseValue(json, shape)
      if (value === undefined) entries.delete(id)
      else entries.set(id, value)
    }),
    entries,
    get: (id) => entries.get(id),
    set: (id, value) => setAll([[id, value]]),
    setAll,
  }
}
