import { expect, test } from 'vitest'
import { pizzas, totalOf } from '../../gadgets/pizza-vote/votes.ts'

const total = (votes) => totalOf(new Map(Object.entries(votes)), [{ id: 'ann' }, { id: 'bob' }])

test('only the votes of current participants count', () => {
  expect(total({ ann: '1', bob: '4', gone: '3' })).toBe(5)
})

test.each(['', '0', '5', '-1', '2.5', '02', ' 2', '1e0', 'NaN', '<b>2</b>'])(
  'the vote %j counts as 0',
  (vote) => {
    expect(total({ ann: vote, bob: '1' })).toBe(1)
  },
)

test('one pizza is singular', () => {
  expect([0, 1, 5].map(pizzas)).toEqual(['0 pizzas', '1 pizza', '5 pizzas'])
})
