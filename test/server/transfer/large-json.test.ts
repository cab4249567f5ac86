import fc from 'fast-check'
import { expect, test } from 'vitest'
import { atOnce } from '../../../server/base/slices.ts'
import { readJson } from '../../../server/features/transfer/large-json.ts'

const BOUNDS = { maxValues: 1e6, maxScalarBytes: 1e6 }
const LONG = JSON.stringify('é"\\,:[{'.repeat(2000))

function outcomeOf(parse) {
  try {
    return JSON.stringify(parse())
  } catch {
    return 'refused'
  }
}

test('large JSON is read as JSON.parse reads it, whole or with a character wrong', () => {
  const small = fc.json({ maxDepth: 2 })
  const strays = fc.constantFrom(',', ':', '[', ']', '{', '}', '"', ' ', '1', '')
  fc.assert(
    fc.property(small, small, fc.nat(), strays, (first, second, place, stray) => {
      const parts = [
        '{',
        '"a"',
        ':',
        first,
        ',',
        '"__proto__"',
        ':',
        '[',
        second,
        ',',
        LONG,
        ',',
        LONG,
        ']',
        ',',
        '"b"',
        ':',
        second,
        '}',
        '\n',
      ]
      for (const text of [parts.join(''), parts.with(place % parts.length, stray).join('')]) {
        expect(outcomeOf(() => atOnce(readJson(Buffer.from(text), BOUNDS, 'It')))).toBe(
          outcomeOf(() => JSON.parse(text)),
        )
      }
    }),
    { seed: 13, numRuns: 150 },
  )
})
