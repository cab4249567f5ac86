import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('the core starts from the real state, and reports each delta whole with what changed', async () => {
  const { wave, ann, bob, board } = await party()
  await board.patch(ann, { old: '1', same: '1' })
  const tab = await visit(wave, bob)
  await tab.inFrame(board, async () => {
    window.calls = []
    gadget.onState(() => {
      throw new Error('A faulty callback stops no other.')
    })
    gadget.onState((state, changes) => calls.push([state.size, [...changes].sort()]))
    await gadget.submitDelta(
      new Map([
        ['__proto__', 'a\0b'],
        ['', '🍕\ud83c'],
        ['old', null],
      ]),
    )
    await gadget.submitDelta({ same: '1' })
  })
  await board.patch(ann, { x: '', y: '2' })

  await expect
    .poll(() => tab.inFrame(board, () => calls))
    .toEqual([
      [
        2,
        [
          ['old', '1'],
          ['same', '1'],
        ],
      ],
      [
        3,
        [
          ['', '🍕\ufffd'],
          ['__proto__', 'a\0b'],
          ['old', null],
        ],
      ],
      [
        5,
        [
          ['x', ''],
          ['y', '2'],
        ],
      ],
    ])
  expect(Object.entries(await board.state())).toContainEqual(['__proto__', 'a\0b'])
})

test('the core knows who may write, and a refused delta says why without leaving the page', async () => {
  const { wave, ann, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  const rights = () =>
    tab.inFrame(pizza, (ann) => [undefined, gadget.viewer.id, ann].map(gadget.canWrite), ann.id)
  expect(await rights()).toEqual([true, true, false])

  const submit = (delta) => tab.inFrame(pizza, async (delta) => gadget.submitDelta(delta), delta)
  await expect(submit({ [ann.id]: '4' })).rejects.toThrow('to the participant it names')
  await expect(submit({ [bob.id]: 4 })).rejects.toThrow('a value of type number')
  await expect.poll(tab.alerts).toMatch('That change was not saved.')

  await wave.setRole(bob, 'viewer')
  await expect.poll(rights).toEqual([false, false, false])
  expect(await tab.gadget().getByRole('radio', { name: '1 pizza' }).isDisabled()).toBe(true)
  expect(await wave.changes()).toEqual([])
})
