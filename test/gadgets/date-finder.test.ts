import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { MAX_SLOTS, scheduleOf } from '../../gadgets/date-finder/schedule.ts'
import { clockOf, describe, idOfTime, inOrder, slotOf } from '../../gadgets/date-finder/slots.ts'
import { clockAt, instantsAt, MINUTE } from '../../gadgets/date-finder/zones.ts'

const DAYS = ['2031-05-01', '2031-05-02', '2031-05-03']
const [FIRST, SECOND, THIRD] = DAYS.map(slotOf)

async function committee() {
  const wave = simulate('gadgets/date-finder')
  const [ann, bob, cat] = [['Ann'], ['Bob'], ['Cat', 'editor']].map(([name, role]) => {
    const person = wave.join(name, role)
    return { ...person, schedule: scheduleOf(person.gadget) }
  })
  for (const day of DAYS) ann.schedule.propose(day)
  await wave.settle()
  return { wave, ann, bob, cat }
}

/** Which kind of space stands before AM differs between versions of ICU. */
const wordsFor = (id, zone) =>
  Object.values(describe(slotOf(id), zone, 'en-US'))
    .join(', ')
    .replace(/\s/g, ' ')

test.each([
  ['Asia/Kolkata', '2026-06-01 09:00', ['2026-06-01T03:30']],
  ['Asia/Kathmandu', '2026-06-01 00:00', ['2026-05-31T18:15']],
  ['Pacific/Kiritimati', '2027-01-01 08:00', ['2026-12-31T18:00']],
  ['Pacific/Pago_Pago', '2026-12-31 20:00', ['2027-01-01T07:00']],
  ['America/New_York', '2026-03-08 01:59', ['2026-03-08T06:59']],
  ['America/New_York', '2026-03-08 02:30', []],
  ['America/New_York', '2026-03-08 03:00', ['2026-03-08T07:00']],
  ['America/New_York', '2026-11-01 01:30', ['2026-11-01T05:30', '2026-11-01T06:30']],
  ['America/New_York', '2026-11-01 02:00', ['2026-11-01T07:00']],
  ['Australia/Lord_Howe', '2026-10-04 02:15', []],
  ['Australia/Lord_Howe', '2026-04-05 01:45', ['2026-04-04T14:45', '2026-04-04T15:15']],
  ['America/Santiago', '2024-09-08 00:00', []],
  ['Pacific/Apia', '2011-12-30 12:00', []],
])('clocks in %s show %s at %j', (zone, reading, instants) => {
  const found = instantsAt(clockOf(...reading.split(' ')), zone)
  expect(found.map((instant) => new Date(instant).toISOString().slice(0, 16))).toEqual(instants)
})

test.each(['America/St_Johns', 'Pacific/Chatham', 'Africa/Casablanca'])(
  'all year in %s, what the clocks show leads back to its instant',
  (zone) => {
    const instants = Array.from({ length: 1300 }, (_, step) => Date.UTC(2026, 0) + step * 405 * MINUTE)
    expect(instants.filter((instant) => !instantsAt(clockAt(instant, zone), zone).includes(instant))).toEqual(
      [],
    )
  },
)

test.each([
  ['2027-01-01', 'Pacific/Kiritimati', 'Fri, Jan 1, 2027, All day'],
  ['2027-01-01', 'Pacific/Pago_Pago', 'Fri, Jan 1, 2027, All day'],
  ['2027-01-01T10:30Z/PT60M', 'Pacific/Kiritimati', 'Sat, Jan 2, 2027, 12:30 AM – 1:30 AM'],
  ['2027-01-01T10:30Z/PT60M', 'Pacific/Pago_Pago', 'Thu, Dec 31, 2026, 11:30 PM – Fri 12:30 AM'],
  ['2027-01-01T10:30Z/PT60M', 'Asia/Kolkata', 'Fri, Jan 1, 2027, 4:00 PM – 5:00 PM'],
  ['2026-03-08T06:30Z/PT60M', 'America/New_York', 'Sun, Mar 8, 2026, 1:30 AM EST – 3:30 AM EDT'],
  ['2026-11-01T05:30Z/PT60M', 'America/New_York', 'Sun, Nov 1, 2026, 1:30 AM EDT – 1:30 AM EST'],
  ['2026-11-01T06:30Z/PT15M', 'America/New_York', 'Sun, Nov 1, 2026, 1:30 AM EST – 1:45 AM EST'],
])('%s in %s is %s', (id, zone, words) => {
  expect(wordsFor(id, zone)).toBe(words)
})

test("a whole day comes before the times that fall on it in the viewer's zone", () => {
  const ids = ['2027-01-01', idOfTime(Date.UTC(2027, 0, 1, 10), 60), '2027-01-02']
  const orderIn = (zone) => inOrder(ids.map(slotOf), zone).map(({ id }) => ids.indexOf(id))
  expect(['Pacific/Pago_Pago', 'UTC', 'Pacific/Kiritimati'].map(orderIn)).toEqual([
    [1, 0, 2],
    [0, 1, 2],
    [0, 2, 1],
  ])
})

test('the best slot is the one that most can make, and then the one with most yeses', async () => {
  const { wave, ann, bob, cat } = await committee()
  ann.schedule.answer(THIRD, 'no')
  expect(ann.schedule.best()).toEqual([])
  ann.schedule.answer(FIRST, 'yes')
  for (const { schedule } of [bob, cat]) for (const slot of [SECOND, THIRD]) schedule.answer(slot, 'maybe')
  await wave.settle()
  expect(ann.schedule.best()).toEqual([SECOND, THIRD])
  bob.schedule.answer(THIRD, 'yes')
  await wave.settle()
  expect(ann.schedule.best()).toEqual([THIRD])
  bob.schedule.withdraw()
  await wave.settle()
  expect(ann.schedule.best()).toEqual([FIRST])
})

test("answers from someone's two screens merge, and two editors who propose one day make one slot", async () => {
  const { wave, ann, bob, cat } = await committee()
  const phone = bob.anotherScreen()
  phone.goOffline()
  scheduleOf(phone.gadget).answer(FIRST, 'yes')
  bob.schedule.answer(SECOND, 'no')
  bob.schedule.answer(THIRD, 'no')
  await wave.settle()
  phone.goOnline()
  await wave.settle()
  expect(ann.schedule.pendingVoters().map(({ name }) => name)).toEqual(['Ann', 'Cat'])
  for (const { schedule } of [ann, cat]) schedule.propose('2031-05-04')
  await wave.settle()
  expect(bob.schedule.slots().map(bob.schedule.mine)).toEqual(['yes', 'no', 'no', undefined])
})

test('only editors propose and settle, and a slot that is removed is not settled on', async () => {
  const { wave, ann, bob, cat } = await committee()
  for (const key of ['question', 'settled', 'slot:2031-06-01', `answer:${ann.id}:${FIRST.id}`])
    await expect(bob.gadget.submitDelta({ [key]: 'true' })).rejects.toThrow('A write rule')
  ann.schedule.settle(SECOND)
  await wave.settle()
  expect(bob.schedule.settled()).toEqual(SECOND)
  cat.schedule.remove(SECOND)
  await wave.settle()
  expect(bob.schedule.settled()).toBeUndefined()
})

test.each([
  '2031-02-30',
  '2031-13-01',
  '275760-09-14',
  '2031-05-01T24:00Z/PT60M',
  '2031-05-01T10:00Z/PT0M',
  '2031-05-01T10:00Z/PT1e999M',
  '2031-05-01T10:00+99:00/PT60M',
  '__proto__',
])('%s is no slot', (id) => {
  expect(slotOf(id)).toBeUndefined()
})

test('thousands of slots are cut short, and an answer of the wrong shape is none', async () => {
  const { wave, ann, bob } = await committee()
  const flood = Array.from({ length: 3000 }, (_, hour) => idOfTime(Date.UTC(2032, 0, 1, hour), 60))
  await ann.gadget.submitDelta(new Map(flood.map((id) => [`slot:${id}`, 'true'])))
  await bob.gadget.submitDelta({ [`answer:${bob.id}:${FIRST.id}`]: '"constructor"' })
  await wave.settle()
  expect([bob.schedule.slots().length, bob.schedule.best()]).toEqual([MAX_SLOTS, []])
})
