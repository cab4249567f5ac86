// Writes JSON answers. One as large as a whole wave is written in time slices, as fast as the client reads it.
import type { Response } from 'express'
import { KiB } from '../../protocol/limits.ts'
import { inPieces, stream } from './stream.ts'

/** What `JSON.stringify` does at once, in characters. A value counts as at least `VALUE_WEIGHT` of them. */
const STEP_WEIGHT = 128 * KiB
const VALUE_WEIGHT = 32

/** A JSON object, given as pairs. Making a real object of very many keys would itself hold up the thread. */
export class JsonObject {
  constructor(readonly entries: Iterable<readonly [key: string, value: unknown, ...unknown[]]>) {}
}

/** What is left of `budget` after the value. It stops counting once nothing is. */
function spend(budget: number, value: unknown): number {
  if (typeof value === 'string') return budget - VALUE_WEIGHT - value.length
  if (value instanceof JsonObject) return -1
  let left = budget - VALUE_WEIGHT
  if (typeof value !== 'object' || value === null) return left
  for (const inner of Array.isArray(value) ? value : Object.values(value)) {
    left = spend(left, inner)
    if (left < 0) break
  }
  return left
}

/** Together, the parts are what `JSON.stringify` gives for plain data. */
export function* jsonParts(value: unknown): Generator<string> {
  if (spend(STEP_WEIGHT, value) >= 0) {
    yield JSON.stringify(value) ?? 'null'
  } else if (typeof value === 'string') {
    yield '"'
    // A surrogate pair that is cut in two is written as two escapes, which a reader joins again.
    for (let at = 0; at < value.length; at += STEP_WEIGHT)
      yield JSON.stringify(value.slice(at, at + STEP_WEIGHT)).slice(1, -1)
    yield '"'
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) {
      yield index === 0 ? '[' : ','
      yield* jsonParts(item)
    }
    yield ']'
  } else {
    let separator = ''
    yield '{'
    for (const [key, inner] of value instanceof JsonObject
      ? value.entries
      : Object.entries(value as object)) {
      if (inner === undefined) continue
      yield `${separator}${JSON.stringify(key)}:`
      yield* jsonParts(inner)
      separator = ','
    }
    yield '}'
  }
}

export async function sendJson(response: Response, value: unknown): Promise<void> {
  if (spend(STEP_WEIGHT, value) >= 0) response.json(value)
  else await stream(response, 'application/json; charset=utf-8', inPieces(jsonParts(value)))
}
