import { isReservedKey } from '../../protocol/formats/xml.ts'
import type { Delta } from '../../protocol/state.ts'
import { guarded } from '../core/callbacks.ts'
import { printJson } from './print-json.ts'
import { decodeValue, encodeValue } from './values.ts'

export type WaveDelta = Record<string, unknown>
export type StateCallback = (state: WaveState, delta: WaveDelta) => void

/** Wave's `State`: one long-lived object, which shows a write only once it has come back from the host. */
export class WaveState {
  /** Private in Wave, but gadgets read it, and call `hasOwnProperty` on it. */
  state_: WaveDelta = {}
  readonly #submit: (delta: Delta) => void
  readonly #order: ReadonlySet<string>

  /** `order` holds the keys in order of creation. A plain object would list integer-like keys first. */
  constructor(submit: (delta: Delta) => void, order: ReadonlySet<string> = new Set()) {
    this.#submit = submit
    this.#order = order
  }

  get(key: string, fallback: unknown = null): unknown {
    return Object.hasOwn(this.state_, key) ? this.state_[key] : fallback
  }

  getKeys(): string[] {
    return [...new Set([...this.#order, ...Object.keys(this.state_)])].filter((key) =>
      Object.hasOwn(this.state_, key),
    )
  }

  /** Some gadgets change the state object itself, and then submit that. */
  submitDelta(delta: WaveDelta | WaveState | null): void {
    this.#submit(encodeDelta(delta instanceof WaveState ? delta.state_ : (delta ?? {})))
  }

  submitValue(key: string, value: unknown): void {
    this.submitDelta({ [key]: value })
  }

  reset(): void {
    this.#submit(this.getKeys().map((key) => [key, null]))
  }

  toString(): string {
    return printJson(this.state_, true)
  }
}

export function encodeDelta(delta: WaveDelta): Delta {
  const changes: Array<[string, string | null]> = []
  for (const [key, value] of Object.entries(delta)) {
    const encoded = encodeValue(value)
    if (encoded !== undefined) changes.push([key, encoded])
  }
  return changes
}

/** A state, shared or private, and the one callback that Wave allows for it. */
export class StateSlot {
  state: WaveState | null = null
  #callback: StateCallback | null | undefined
  #context: unknown
  readonly #order = new Set<string>()

  constructor(readonly submit: (delta: Delta) => void) {}

  setCallback(callback: StateCallback | null | undefined, context: unknown): void {
    this.#callback = callback
    this.#context = context
    this.notify({ ...this.state?.state_ })
  }

  /** Applies changes without calling the callback, and returns them decoded, as the callback would get them. */
  applyChanges(changes: Iterable<readonly [string, string | null]>): WaveDelta {
    this.state ??= new WaveState(this.submit, this.#order)
    const delta: WaveDelta = {}
    for (const [key, text] of changes) {
      if (isReservedKey(key)) continue
      // Plain assignment to "__proto__" would set the prototype instead of creating a key.
      const property = { value: decodeValue(text), enumerable: true, writable: true, configurable: true }
      Object.defineProperty(delta, key, property)
      if (text === null) {
        delete this.state.state_[key]
        this.#order.delete(key)
      } else {
        Object.defineProperty(this.state.state_, key, property)
        this.#order.add(key)
      }
    }
    return delta
  }

  receive(changes: Iterable<readonly [string, string | null]>): void {
    const isFirst = !this.state
    const delta = this.applyChanges(changes)
    if (isFirst || Object.keys(delta).length > 0) this.notify(delta)
  }

  notify(delta: WaveDelta): void {
    const { state } = this
    if (state) guarded(() => this.#callback?.call(this.#context, state, delta))
  }
}
