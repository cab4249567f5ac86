import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { Board, MAX_CARDS, MAX_COLUMNS, MAX_TEXT_LENGTH } from '../../gadgets/task-board/board.ts'
import { describe, positionAfter } from '../../gadgets/task-board/positions.ts'

const shown = (board) => board.columns.map(({ name, cards }) => `${name}: ${cards.map(({ text }) => text)}`)

async function boardWith(tasks, seed = 1) {
  const wave = simulate('gadgets/task-board', { seed })
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  const hers = new Board(ann.gadget)
  const his = new Board(bob.gadget)
  for (const task of tasks) hers.addCard('todo', task)
  await wave.settle()
  return { wave, ann, bob, hers, his, ids: hers.columns[0].cards.map(({ id }) => id) }
}

test('a new board has three columns and has written nothing', async () => {
  const { wave, his } = await boardWith([' '])
  expect([shown(his), wave.state.size]).toEqual([['To do: ', 'Doing: ', 'Done: '], 0])
})

test('cards move within and between columns, and leave no key behind', async () => {
  const { wave, hers, his, ids } = await boardWith(['a', 'b', 'c'])
  his.move(ids[0], { column: 'todo', index: 1 })
  expect(shown(his)[0]).toBe('To do: b,a,c')
  his.move(ids[1], { column: 'done', index: 0 })
  his.move(ids[2], { column: 'done', index: 0 })
  await wave.settle()
  expect(shown(hers)).toEqual(['To do: a', 'Doing: ', 'Done: c,b'])

  hers.assign(ids[0], 'someone')
  for (const id of ids) hers.removeCard(id)
  await wave.settle()
  expect(wave.state.size).toBe(0)
})

test('a card that is moved offline keeps the edit and the assignee that it was given meanwhile', async () => {
  const { wave, bob, hers, his, ids } = await boardWith(['dough'])
  bob.goOffline()
  his.move(ids[0], { column: 'doing', index: 0 })
  hers.setText(ids[0], 'sourdough')
  hers.assign(ids[0], bob.id)
  await wave.settle()
  bob.goOnline()
  await wave.settle()
  for (const board of [hers, his])
    expect(board.card(ids[0])).toMatchObject({ text: 'sourdough', column: 'doing', assignee: bob.id })
})

test.each([1, 2, 3, 4])('two moves at once leave one card, in one place (seed %i)', async (seed) => {
  const { wave, hers, his, ids } = await boardWith(['a', 'b'], seed)
  hers.move(ids[0], { column: 'doing', index: 0 })
  his.move(ids[0], { column: 'done', index: 0 })
  await wave.settle()
  expect(shown(hers)).toEqual(shown(his))
  expect(hers.columns.flatMap(({ cards }) => cards)).toHaveLength(2)
})

test('a removed column loses no card, not even one that is added as it goes', async () => {
  const { wave, hers, his, ids } = await boardWith(['a'])
  hers.move(ids[0], { column: 'doing', index: 0 })
  await wave.settle()
  his.addCard('doing', 'b')
  hers.removeColumn('doing')
  hers.renameColumn('todo', 'Ideas')
  hers.addColumn('Later')
  await wave.settle()
  expect(shown(his)).toEqual(['Ideas: a,b', 'Done: ', 'Later: '])

  for (const { id } of hers.columns) hers.removeColumn(id)
  expect(shown(hers)).toEqual(['To do: a,b'])
})

test('only editors change the columns', async () => {
  const { wave, his } = await boardWith([])
  his.removeColumn('done')
  await wave.settle()
  expect([his.columns.length, wave.state.size]).toEqual([3, 0])
})

test('the arrow keys reach every position, and stop at the ends', async () => {
  const { hers, ids } = await boardWith(['a', 'b'])
  let position = { column: 'todo', index: 0 }
  const said = ['Up', 'Down', 'Down', 'Right', 'Right', 'Left', 'Up'].map((way) => {
    position = positionAfter(`Arrow${way}`, hers.columns, ids[0], position)
    return describe(hers.columns, ids[0], position).replace(', position', '')
  })
  expect(said.join()).toBe(
    'To do 1 of 2,To do 2 of 2,Doing 1 of 1,Done 1 of 1,Done 1 of 1,Doing 1 of 1,To do 2 of 2',
  )
})

test('hostile values are left out or cut short', async () => {
  const { ann, hers } = await boardWith([])
  const delta = {
    'card:__proto__': JSON.stringify({ text: 'x'.repeat(100_000), addedTo: 'constructor' }),
    'card:__proto__:at': 'a0',
    'moved:__proto__': '{}',
    'card:shapeless': '{"text":7}',
    'card:shapeless:at': 'a0',
    'column:todo': '{"name":"Endless","order":1e999}',
  }
  for (let i = 0; i < 2000; i++) {
    delta[`card:${i}`] = '{"text":"","addedTo":"todo"}'
    delta[`card:${i}:at`] = 'a1'
    delta[`column:${i}`] = '{"name":"","order":5}'
  }
  await ann.gadget.submitDelta(delta)
  const [{ name, cards }] = hers.columns
  expect([hers.columns.length, name, cards.length]).toEqual([MAX_COLUMNS, 'To do', MAX_CARDS])
  expect([cards[0].text.length, cards[1].text]).toEqual([MAX_TEXT_LENGTH, 'Untitled'])
})
