import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ROLES } from '../../protocol/roles.ts'
import { flawIn, objectionTo } from '../../protocol/write-rules.ts'

const rules = [
  { keys: 'title', writers: 'owners' },
  { keys: 'option:free', writers: 'contributors' },
  { keys: 'option:*', writers: 'editors' },
  { keys: 'vote:{participant}', writers: 'participant' },
  { keys: 'note:{participant}:*', writers: 'participant' },
]

const rolesThatMayWrite = (key) => ROLES.filter((role) => !objectionTo({ id: 'ann', role }, key, rules))
const ALL_BUT_VIEWERS = ['contributor', 'editor', 'owner']

test.each([
  ['title', ['owner']],
  ['titles', ALL_BUT_VIEWERS],
  ['option:1', ['editor', 'owner']],
  ['option:', ['editor', 'owner']],
  ['option:free', ALL_BUT_VIEWERS],
  ['vote:ann', ALL_BUT_VIEWERS],
  ['vote:bob', []],
  ['vote:ann2', []],
  ['vote:', []],
  ['note:ann:1', ALL_BUT_VIEWERS],
  ['note:bob:ann:1', []],
  ['', ALL_BUT_VIEWERS],
])('as Ann, the key %j is open to %j', (key, roles) => {
  expect(rolesThatMayWrite(key)).toEqual(roles)
})

test('no key under a participant rule is open to two people, unless the rule does not cover it', () => {
  const text = fc
    .array(fc.constantFrom('ann', 'bob', ':', 'x'), { maxLength: 3 })
    .map((parts) => parts.join(''))
  const property = fc.property(text, text, fc.constantFrom('', '*'), text, (before, after, star, tail) => {
    const rule = [{ keys: `${before}{participant}${after}${star}`, writers: 'participant' }]
    const annsKey = `${before}ann${after}${star && tail}`
    expect(objectionTo({ id: 'ann', role: 'contributor' }, annsKey, rule)).toBeUndefined()
    expect(objectionTo({ id: 'bob', role: 'owner' }, annsKey, rule)?.status).toBe(403)
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})

test.each([
  ['*:{participant}', 'participant', /only at the end/],
  ['{participant}:{participant}', 'participant', /only once/],
  ['vote:{participantId}', 'owners', /only placeholder/],
  ['vote', 'participant', /needs \{participant\}/],
])('the pattern %s is flawed', (keys, writers, flaw) => {
  expect(flawIn({ keys, writers })).toMatch(flaw)
})
