import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeValue, encodeValue } from '../../sdk/wave/values.ts'

test('a value comes back with the type it was written with', () => {
  const lookalike = fc.jsonValue().map((value) => encodeValue(value) ?? '')
  const property = fc.property(fc.oneof(fc.jsonValue(), lookalike), (value) => {
    expect(decodeValue(encodeValue(value))).toEqual(JSON.parse(JSON.stringify(value)))
  })
  fc.assert(property, { seed: 1, numRuns: 300 })
})

test.each([
  ['2', '2'],
  ['', ''],
  [new Date(0), '1970-01-01T00:00:00.000Z'],
  [Number.NaN, null],
  [undefined, undefined],
  [() => {}, undefined],
])('%o is stored as %j', (value, stored) => {
  expect(encodeValue(value)).toBe(stored)
})
