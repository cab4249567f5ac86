import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { pizzas, totalOf } from '../../gadgets/pizza-vote/votes.ts'

const totalFor = ({ gadget }) => totalOf(gadget.state, gadget.participants)

test("a vote cast offline counts after reconnecting, and not even the owner can change another's", async () => {
  const wave = simulate('gadgets/pizza-vote')
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  bob.goOffline()
  bob.gadget.submitDelta({ [bob.id]: '2' })
  await ann.gadget.submitDelta({ [ann.id]: '3' })
  expect([totalFor(ann), totalFor(bob)]).toEqual([3, 2])

  bob.goOnline()
  await expect(ann.gadget.submitDelta({ [bob.id]: '4' })).rejects.toThrow('A write rule')
  await wave.settle()
  expect([totalFor(ann), totalFor(bob)]).toEqual([5, 5])
})

test.each(['0', '5', '-1', '2.5', '02', '1e0', ' 2', '', 'NaN', '<b>2</b>'])(
  'the vote %j counts as none',
  async (vote) => {
    const ann = simulate('gadgets/pizza-vote').join('Ann')
    await ann.gadget.submitDelta({ [ann.id]: vote })
    expect(totalFor(ann)).toBe(0)
  },
)

test('the vote of someone who has left orders no pizza', () => {
  expect(totalOf(new Map([['gone', '4']]), [])).toBe(0)
})

test('one pizza is singular', () => {
  expect([0, 1, 5].map(pizzas)).toEqual(['0 pizzas', '1 pizza', '5 pizzas'])
})
