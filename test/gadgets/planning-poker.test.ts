import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { describe, summarise } from '../../gadgets/planning-poker/deck.ts'
import { gameOf, playsIn, summaryOf } from '../../gadgets/planning-poker/game.ts'

function team() {
  const wave = simulate('gadgets/planning-poker')
  const join = (name, role = undefined) => {
    const person = wave.join(name, role)
    return { ...person, game: gameOf(person.gadget) }
  }
  return { wave, ann: join('Ann'), bob: join('Bob'), cat: join('Cat', 'editor') }
}

const storiesFor = ({ game }) => game.rounds().map(game.storyOf)

test('cards stay face down until the reveal, and voting again keeps the earlier round', async () => {
  const { wave, ann, bob, cat } = team()
  await ann.game.start(' Log in ')
  await wave.settle()
  bob.game.play('3')
  bob.game.play('13')
  ann.game.play('½')
  cat.game.play('5')
  cat.game.play(undefined)
  await wave.settle()
  const [open] = cat.game.rounds()
  expect([open.answered, playsIn(open)]).toEqual([[ann.id, bob.id].sort(), []])

  cat.game.reveal()
  await wave.settle()
  await ann.game.start('Log in')
  await wave.settle()
  expect(storiesFor(bob)).toEqual(['Log in', 'Log in'])
  expect(playsIn(bob.game.rounds()[0])).toEqual([
    { id: ann.id, card: '½' },
    { id: bob.id, card: '13' },
  ])
})

test('a card played offline is not carried into a later round', async () => {
  const { wave, ann, bob } = team()
  await ann.game.start('Log in')
  await wave.settle()
  bob.goOffline()
  bob.game.play('8')
  ann.game.reveal()
  await wave.settle()
  await ann.game.start('Log out')
  bob.goOnline()
  await wave.settle()
  expect(ann.game.rounds().map(({ answered }) => answered)).toEqual([[], []])
})

test('an editor who is too late or offline renames no round, and a contributor starts none', async () => {
  const { wave, ann, bob, cat } = team()
  await expect(bob.game.start('Mine')).rejects.toThrow()
  await expect(bob.gadget.submitDelta({ 'story:1': '"Mine"' })).rejects.toThrow('A write rule')
  await Promise.allSettled([ann.game.start('First'), cat.game.start('Late')])
  cat.goOffline()
  await expect(cat.game.start('Offline')).rejects.toThrow()
  cat.goOnline()
  await wave.settle()
  expect([storiesFor(bob), wave.state.size]).toEqual([['First'], 1])
})

test('a round in a duplicated wave never shows the story that was copied', async () => {
  const { wave, ann, bob } = team()
  await ann.gadget.submitDelta({ 'story:1': '"Copied"' })
  const seen = new Set()
  bob.gadget.onRounds(() => seen.add(storiesFor(bob)[0]))
  await ann.game.start('Fresh')
  await wave.settle()
  expect([seen.has('Copied'), storiesFor(bob)]).toEqual([false, ['Fresh']])
})

test.each([[['1', '40']], [['1e999']], [['-5']], [['<b>5</b>']], [['__proto__']], [[]]])(
  'the hand-made answer %j is no estimate',
  async (answer) => {
    const { wave, ann, bob } = team()
    await ann.game.start('')
    await wave.settle()
    ann.game.play('5')
    await bob.gadget.answerRound(answer)
    await ann.gadget.closeRound()
    expect(summaryOf(ann.game.rounds()[0])).toEqual({ kind: 'lone', points: 5 })
  },
)

test.each([
  [[], 'No estimates'],
  [['?', 'coffee'], 'No estimates'],
  [['0', 'coffee'], 'One estimate: 0'],
  [['½', '½', '?'], 'Consensus: ½'],
  [['13', '2', '3'], 'Median 3, from 2 to 13'],
  [['40', '8', '5', '0'], 'Median 6,5, from 0 to 40'],
])('%j comes to "%s" for a German', (cards, words) => {
  expect(describe(summarise(cards), 'de')).toBe(words)
})
