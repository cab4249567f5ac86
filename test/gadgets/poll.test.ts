import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { marksOf, validationError } from '../../gadgets/poll/definition.ts'
import { pollOf } from '../../gadgets/poll/poll.ts'
import { privacyWarning, secretBallotStatus } from '../../gadgets/poll/status.ts'

const LUNCH = { question: 'Lunch?', options: ['Soup', 'Salad', 'Pie'], isMultiple: false }

function electorate() {
  const wave = simulate('gadgets/poll')
  const [ann, bob, cat] = ['Ann', 'Bob', 'Cat'].map((name) => {
    const person = wave.join(name)
    return { ...person, poll: pollOf(person.gadget) }
  })
  return { wave, ann, bob, cat }
}

async function running({ isSecret = false, isMultiple = false } = {}) {
  const people = electorate()
  await people.ann.poll.start({ ...LUNCH, isMultiple }, isSecret)
  await people.wave.settle()
  return { ...people, marks: marksOf(people.ann.poll.definition()) }
}

const countsFor = ({ poll }) => poll.status().bars?.map(({ count }) => count)
const phaseFor = ({ poll }) => poll.status().phase

test('an open poll shows who chose what, and takes several choices if it allows them', async () => {
  const { wave, ann, bob, cat } = await running({ isMultiple: true })
  bob.poll.vote([0, 2])
  cat.poll.vote([2])
  await wave.settle()
  expect(ann.poll.status().bars.map(({ voters }) => voters)).toEqual([[bob.id], [], [bob.id, cat.id]])
  bob.poll.vote([])
  await wave.settle()
  expect([countsFor(ann), cat.poll.status().mine]).toEqual([[0, 0, 1], [2]])
})

test('a vote cast or changed after closing does not count, until the poll is reopened', async () => {
  const { wave, ann, bob, cat, marks } = await running()
  ann.poll.vote([0])
  bob.poll.vote([0])
  cat.goOffline()
  cat.poll.vote([1])
  await wave.settle()
  ann.poll.close()
  cat.goOnline()
  await bob.gadget.submitDelta({
    [`vote:${bob.id}`]: JSON.stringify([marks[2]]),
    [`count:${bob.id}`]: JSON.stringify([{ id: ann.id, marks: [marks[2]] }]),
  })
  await wave.settle()
  expect([phaseFor(cat), countsFor(cat), cat.poll.status().late]).toEqual(['closed', [1, 0, 0], 2])
  ann.poll.reopen()
  await wave.settle()
  expect([phaseFor(cat), countsFor(cat)]).toEqual(['open', [1, 1, 1]])
})

test('an editor who closes a poll by hand cannot put a vote in the name of another', async () => {
  const { wave, ann, bob, cat, marks } = await running()
  bob.poll.vote([0])
  await wave.settle()
  ann.poll.close()
  const forged = [bob, cat].map(({ id }) => ({ id, marks: [marks[2]] }))
  await ann.gadget.submitDelta({ [`count:${ann.id}`]: JSON.stringify(forged) })
  await wave.settle()
  expect([countsFor(cat), cat.poll.status().late]).toEqual([[0, 0, 0], 1])
})

test('a secret ballot of single choice refuses an answer for two options', async () => {
  const { bob, marks } = await running({ isSecret: true })
  await expect(bob.gadget.answerRound(marks.slice(0, 2))).rejects.toThrow("this round's limit of 1 choice.")
})

test('a vote that breaks the poll’s rules does not count', async () => {
  const { wave, ann, bob, marks } = await running()
  const ballots = [
    marks,
    [marks[0], marks[0]],
    ['0'],
    ['__proto__'],
    [0],
    { length: 1 },
    Array(5000).fill('x'),
  ]
  for (const ballot of ballots) {
    await bob.gadget.submitDelta({ [`vote:${bob.id}`]: JSON.stringify(ballot) })
    await wave.settle()
    expect([countsFor(ann), ann.poll.status().voters]).toEqual([[0, 0, 0], []])
  }
})

test.each([{ options: ['Salad', 'Soup', 'Pie'] }, { question: 'What do you hate?' }, { isMultiple: true }])(
  'votes do not carry over to a poll that has been changed by hand to %j',
  async (change) => {
    for (const isSecret of [false, true]) {
      const { wave, ann, bob } = await running({ isSecret })
      bob.poll.vote([0])
      await wave.settle()
      await ann.gadget.submitDelta({ poll: JSON.stringify({ ...ann.poll.definition(), ...change }) })
      ann.poll.close()
      await wave.settle()
      expect(countsFor(bob)).toEqual([0, 0, 0])
    }
  },
)

test('a new poll starts open and empty, even with the same words', async () => {
  const { wave, ann, bob } = await running()
  bob.poll.vote([0])
  await wave.settle()
  ann.poll.close()
  await ann.poll.start(LUNCH, false)
  await wave.settle()
  expect([phaseFor(bob), countsFor(bob)]).toEqual(['open', [0, 0, 0]])
})

test('a secret ballot shows only who has voted, cannot be reworded, and ends in totals without names', async () => {
  const { wave, ann, bob, cat } = await running({ isSecret: true })
  bob.poll.vote([1])
  cat.poll.vote([1])
  await wave.settle()
  expect(ann.poll.status()).toEqual({ phase: 'sealed', voters: [bob.id, cat.id].sort(), mine: [] })
  expect([bob.poll.status().mine, [...wave.state.keys()]]).toEqual([[1], ['poll']])
  await ann.poll.start({ ...LUNCH, question: 'Dinner?' }, true)
  expect(ann.poll.definition().question).toBe('Lunch?')

  ann.poll.close()
  await wave.settle()
  expect(bob.poll.status()).toMatchObject({ phase: 'counted', surplus: 0, mine: [] })
  expect(bob.poll.status().bars[1]).toEqual({ count: 2, voters: [] })
  await ann.poll.start(LUNCH, true)
  expect(ann.poll.status()).toEqual({ phase: 'sealed', voters: [], mine: [] })
})

test('a secret ballot that nobody has answered is reworded in its own round, and stays secret', async () => {
  const { wave, ann, bob } = await running({ isSecret: true })
  await ann.poll.start({ ...LUNCH, question: 'Dinner?' }, false)
  await wave.settle()
  expect([bob.poll.definition().question, phaseFor(bob), bob.gadget.rounds.length]).toEqual([
    'Dinner?',
    'sealed',
    1,
  ])
})

test.each([
  ['two options', ([soup, salad]) => [soup, salad], [2, 1, 0], 1],
  ['one option twice', ([soup]) => [soup, soup], [2, 0, 0], 0],
  ['no option', () => ['__proto__'], [1, 0, 0], -1],
])(
  'a hand-made secret ballot for %s is accounted for, in a round with no limit',
  async (_, forge, counts, surplus) => {
    const { wave, ann, bob } = electorate()
    await ann.gadget.submitDelta({ poll: JSON.stringify({ ...LUNCH, id: 'a', round: 1 }) })
    await ann.gadget.openRound('tally')
    const marks = marksOf(ann.poll.definition())
    ann.poll.vote([0])
    await bob.gadget.answerRound(forge(marks))
    ann.poll.close()
    await wave.settle()
    expect([countsFor(ann), ann.poll.status().surplus]).toEqual([counts, surplus])
  },
)

test.each([false, true])(
  'no vote is taken while a round that reveals names is open (secret: %s)',
  async (isSecret) => {
    const { wave, ann, bob } = electorate()
    await ann.gadget.submitDelta({
      poll: JSON.stringify({ ...LUNCH, id: 'a', round: isSecret ? 1 : undefined }),
    })
    await ann.gadget.openRound('names')
    await wave.settle()
    bob.poll.vote([0])
    await wave.settle()
    expect([phaseFor(bob), bob.gadget.rounds[0].answered, wave.state.size]).toEqual(['blocked', [], 1])
    ann.poll.close()
    await wave.settle()
    expect(phaseFor(bob)).toBe(isSecret ? 'unopened' : 'open')
  },
)

async function duplicateOf({ state }) {
  const copy = electorate()
  await copy.ann.gadget.submitDelta(new Map([...state].filter(([key]) => copy.ann.gadget.canWrite(key))))
  await copy.wave.settle()
  return copy
}

test('a duplicate of a secret ballot takes no vote until an editor opens it', async () => {
  const { wave, ann, bob } = await duplicateOf((await running({ isSecret: true })).wave)
  bob.poll.vote([0])
  await wave.settle()
  expect([phaseFor(bob), wave.state.size]).toEqual(['unopened', 1])
  await ann.poll.start(ann.poll.definition(), true)
  await wave.settle()
  expect(phaseFor(bob)).toBe('sealed')
})

test("a duplicate of a closed poll is open, since the editors' keys hold no vote", async () => {
  const original = await running()
  original.bob.poll.vote([0])
  await original.wave.settle()
  original.ann.poll.close()
  await original.wave.settle()
  const { bob } = await duplicateOf({ state: [...original.wave.state].filter(([key]) => !key.includes(':')) })
  expect([phaseFor(bob), countsFor(bob)]).toEqual(['open', [0, 0, 0]])
})

test('only editors word or close a poll, and nobody writes for another', async () => {
  const { ann, bob } = await running()
  for (const key of ['poll', 'closed', `vote:${ann.id}`, `count:${ann.id}`])
    await expect(bob.gadget.submitDelta({ [key]: '[]' })).rejects.toThrow('A write rule')
})

test.each([
  { options: [] },
  { options: ['a', ' '] },
  { options: Array(21).fill('a') },
  { question: {} },
  { round: '1' },
])('a definition with %j is no poll', async (change) => {
  const { ann } = electorate()
  await ann.gadget.submitDelta({ poll: JSON.stringify({ ...LUNCH, id: 'a', ...change }) })
  expect([ann.poll.definition(), phaseFor(ann)]).toEqual([undefined, 'unopened'])
})

test('an imported tally counts no fewer than nobody and no more than everybody', () => {
  const definition = { ...LUNCH, id: 'a', round: 1 }
  const tally = new Map(marksOf(definition).map((mark, index) => [mark, [-4, Infinity, 1.5][index]]))
  const { bars } = secretBallotStatus(definition, {
    number: 1,
    reveal: 'tally',
    isOpen: false,
    answered: ['a', 'b'],
    tally,
  })
  expect(bars.map(({ count }) => count)).toEqual([0, 2, 1])
})

test('an editor is told what is wrong with a wording, and what closing would give away', () => {
  const changes = [{}, { question: '' }, { options: ['Pie'] }, { options: ['Pie', 'Pie'] }]
  expect(changes.map((change) => validationError({ ...LUNCH, ...change }))).toEqual([
    undefined,
    'Write a question.',
    'Give at least two options.',
    'Two options are the same.',
  ])
  expect([1, 2, 4, 5].map((voters) => /Only|So few/.test(privacyWarning(voters)))).toEqual([
    true,
    true,
    true,
    false,
  ])
})
