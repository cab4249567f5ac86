import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { answersOf, CHOICES } from '../../gadgets/yes-no-maybe/answers.ts'

function gathering() {
  const wave = simulate('gadgets/yes-no-maybe')
  const join = (name, role = undefined) => {
    const person = wave.join(name, role)
    return { ...person, answers: answersOf(person.gadget) }
  }
  return { wave, ann: join('Ann'), bob: join('Bob'), eve: join('Eve', 'viewer') }
}

const groupsFor = ({ answers }) =>
  CHOICES.map((choice) => answers.group(choice).map(({ person }) => person.name))
const pendingFor = ({ answers }) => answers.pendingVoters().map(({ name }) => name)

test('an answer given offline joins its group after reconnecting, and nobody waits for a viewer', async () => {
  const { wave, ann, bob, eve } = gathering()
  await wave.settle()
  bob.goOffline()
  bob.answers.choose('maybe')
  ann.answers.choose('yes')
  await wave.settle()
  expect([groupsFor(eve), pendingFor(eve)]).toEqual([[['Ann'], [], []], ['Bob']])
  expect(groupsFor(bob)).toEqual([[], [], ['Bob']])

  bob.goOnline()
  await wave.settle()
  expect([groupsFor(eve), pendingFor(eve)]).toEqual([[['Ann'], [], ['Bob']], []])
})

test('a note follows a change of mind, and goes when the answer is withdrawn', async () => {
  const { wave, ann, bob } = gathering()
  bob.answers.annotate('Too soon')
  expect(bob.answers.mine()).toBeUndefined()
  bob.answers.choose('maybe')
  bob.answers.annotate('  After six ')
  bob.answers.choose('yes')
  await wave.settle()
  expect(ann.answers.group('yes')).toMatchObject([{ note: 'After six' }])

  bob.answers.withdraw()
  await wave.settle()
  expect([wave.state.size, pendingFor(ann)]).toEqual([0, ['Ann', 'Bob']])
})

test('the question belongs to editors, and an answer to whoever gave it', async () => {
  const { ann, bob } = gathering()
  await expect(bob.gadget.submitDelta({ question: '"Mine?"' })).rejects.toThrow('A write rule')
  await expect(ann.gadget.submitDelta({ [`answer:${bob.id}`]: '{"choice":"no"}' })).rejects.toThrow(
    'A write rule',
  )
})

test.each([
  'yes',
  'null',
  '["yes"]',
  '{"choice":"__proto__"}',
  '{"choice":"yes","note":{"type":"img"}}',
  JSON.stringify({ choice: 'yes', note: 'x'.repeat(121) }),
])('the answer %.40s counts as none', async (answer) => {
  const { wave, ann, bob } = gathering()
  await bob.gadget.submitDelta({ [`answer:${bob.id}`]: answer })
  await wave.settle()
  expect([groupsFor(ann).flat(), pendingFor(ann)]).toEqual([[], ['Ann', 'Bob']])
})
