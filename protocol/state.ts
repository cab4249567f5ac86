import { checkLimit, type Limits } from './limits.ts'
import { Refusal } from './refusal.ts'
import { objectionTo, type WriteRule, type Writer } from './write-rules.ts'

/** What a key holds in the wave's document. `null` is a deletion. */
export type Value = string | null

/** Changes to an instance's state. Pairs and not an object, so that `__proto__` is a key like any other. */
export type Delta = ReadonlyArray<readonly [key: string, value: Value]>

/** A delta as the host reports it, with the id of the participant who wrote each value. */
export type DeltaWithAuthors = ReadonlyArray<readonly [key: string, value: Value, author?: string]>

/** A key that holds a value. */
export type Entry = readonly [key: string, value: string, author?: string]

const ROOT_PREFIX = 'gadget:'

/** The name of the root map that holds an instance's state. */
export function rootOf(instanceId: string): string {
  return ROOT_PREFIX + instanceId
}

export function instanceOf(root: string): string | undefined {
  return root.startsWith(ROOT_PREFIX) ? root.slice(ROOT_PREFIX.length) : undefined
}

export function noSuchInstance(): Refusal {
  return new Refusal('gone', 'That gadget is not in this wave.')
}

/** The entries of a root map that have not been deleted. */
export function liveEntries(entries: Iterable<readonly [string, unknown]>): Array<[string, string]> {
  return [...entries].filter((entry): entry is [string, string] => typeof entry[1] === 'string')
}

const LONE_SURROGATE = /\p{Surrogate}/gu

/**
 * Replaces lone surrogates with U+FFFD. Encoding would do that for everyone but the writer, whose copy would differ.
 */
export function wellFormed(delta: Delta): Delta {
  const repair = (text: string): string => text.replace(LONE_SURROGATE, '\uFFFD')
  return delta.map(([key, value]) => [repair(key), value === null ? null : repair(value)])
}

const BEYOND_ASCII = /[\u0080-\uffff]/

/** The length of well-formed text in UTF-8. */
export function byteLength(text: string): number {
  let bytes = text.length
  for (let i = text.search(BEYOND_ASCII); i >= 0 && i < text.length; i++) {
    const unit = text.charCodeAt(i)
    if (unit >= 0x80) bytes += unit < 0x800 || (unit >= 0xd800 && unit < 0xe000) ? 1 : 2
  }
  return bytes
}

/** What an entry counts towards the instance state limit. */
export function sizeOfEntry(key: string, value: unknown): number {
  return typeof value === 'string' ? byteLength(key) + byteLength(value) : 0
}

/**
 * Throws unless the writer may make every one of these changes, and returns their size in bytes. The gate enforces
 * this, and the page runs the same check before sending.
 */
export function checkChanges(
  changes: Delta,
  writer: Writer,
  rules: readonly WriteRule[],
  limits: Limits,
): number {
  let total = 0
  for (const [key, value] of changes) {
    const keyBytes = byteLength(key)
    const valueBytes = byteLength(value ?? '')
    checkLimit(limits, 'key', keyBytes)
    checkLimit(limits, 'value', valueBytes)
    const objection = objectionTo(writer, key, rules)
    if (objection) throw objection
    total += keyBytes + valueBytes
  }
  return total
}

export function applyDelta(state: Map<string, string>, delta: Iterable<DeltaWithAuthors[number]>): void {
  for (const [key, value] of delta) {
    if (value === null) state.delete(key)
    else state.set(key, value)
  }
}

/** The delta that turns one state into another. */
export function differenceBetween(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
): Delta {
  return [...new Set([...after.keys(), ...before.keys()])]
    .filter((key) => before.get(key) !== after.get(key))
    .map((key) => [key, after.get(key) ?? null])
}
