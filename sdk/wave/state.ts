import type { Changes } from '../index.ts'
import { decodeValue, encodeValue } from './values.ts'

export type WaveDelta = Record<string, unknown>

/** Wave's `State`: one long-lived object, which shows a write only once it has come back from the host. */
export class WaveState {
  /** Private in Wave, but gadgets read it. */
  readonly state_: WaveDelta = Object.create(null)
  readonly #submit: (delta: Changes) => void

  constructor(submit: (delta: Changes) => void) {
    this.#submit = submit
  }

  get(key: string, fallback: unknown = null): unknown {
    return key in this.state_ ? this.state_[key] : fallback
  }

  getKeys(): string[] {
    return Object.keys(this.state_)
  }

  submitDelta(delta: WaveDelta): void {
    const changes = new Map<string, string | null>()
    for (const [key, value] of Object.entries(delta)) {
      const encoded = encodeValue(value)
      if (encoded !== undefined) changes.set(key, encoded)
    }
    this.#submit(changes)
  }

  submitValue(key: string, value: unknown): void {
    this.submitDelta({ [key]: value })
  }

  reset(): void {
    this.#submit(new Map(this.getKeys().map((key) => [key, null])))
  }
}

/** Takes changes into a state, and returns them as Wave's callbacks get them. */
export function receive({ state_ }: WaveState, changes: Changes): WaveDelta {
  const delta = Object.fromEntries([...changes].map(([key, text]) => [key, decodeValue(text)]))
  for (const [key, text] of changes) {
    if (text === null) delete state_[key]
    else state_[key] = delta[key]
  }
  return delta
}
