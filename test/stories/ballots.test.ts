import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, PHONE, visit } from '../support/browser.ts'
import { party, person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

const MARKUP = '<img src=x onerror=alert(1)>'

/** Ann owns a wave with one gadget in it, and Bob contributes from a phone. `plant` gives a delta by each. */
async function meeting(name, plant, options = [{}, {}]) {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob')
  const instance = await wave.add(name)
  for (const [writer, delta] of plant({ ann, bob })) await writer.must('PATCH', instance.path, delta)

  async function screenOf(who, settings) {
    const tab = await visit(wave, who, { locale: 'en-US', ...settings })
    const frame = tab.gadget(instance)
    const find = (role, name) => frame.getByRole(role, { name, exact: typeof name === 'string' })
    // The frame changes its height after most actions, which moves things under a mouse, but not under a key.
    const press = (role, name) => find(role, name).press('Space')
    return {
      frame,
      find,
      press,
      fill: (label, text) => frame.getByLabel(label, { exact: true }).fill(text),
      sees: (text) => frame.getByText(text).first().waitFor(),
      names: (list) => find('list', list).locator('bdi').allTextContents(),
      focused: () =>
        frame.locator(':focus').evaluate((element) => element.labels?.[0].textContent ?? element.textContent),
      faults: async () => faults(await (await tab.frameOf(instance).elementHandle()).contentFrame()),
    }
  }
  const [hers, his] = await Promise.all([
    screenOf(ann, options[0]),
    screenOf(bob, { ...PHONE, ...options[1] }),
  ])
  return { bob, instance, hers, his }
}

test('people say yes, no or maybe, with a note that stays text', async () => {
  const { hers, his } = await meeting('yes-no-maybe', ({ ann }) => [
    [ann, { question: '{"type":"img"}', [`answer:${ann.id}`]: '{"choice":1e999}' }],
  ])
  await hers.press('button', 'Edit the question')
  await hers.fill('Question', 'Picnic?')
  await hers.press('button', 'Save')
  await his.sees('Picnic?')
  await expect.poll(hers.focused).toBe('Picnic?')

  await click(his.find('radio', 'Maybe'))
  await his.press('button', 'Add a note')
  await his.fill('Your note', MARKUP)
  await hers.press('radio', 'Yes')
  await his.sees('1 yes, 0 no, 1 maybe')
  await his.press('button', 'Save note')
  await hers.sees(MARKUP)
  expect([await hers.names('Maybe'), await hers.focused(), await his.faults()]).toEqual([['Bob'], 'Yes', []])

  await his.press('button', 'Withdraw my answer')
  await expect.poll(() => hers.names('Not answered yet')).toEqual(['Bob'])
})

test('a poll runs in the open and then in secret, where a stuffed ballot is refused', async () => {
  const { bob, instance, hers, his } = await meeting('poll', ({ bob }) => [
    [bob, { [`vote:${bob.id}`]: '[1e999,"__proto__"]' }],
  ])
  await hers.fill('Question', 'Lunch?')
  await hers.fill('Option 1', 'Soup')
  await hers.fill('Option 2', MARKUP)
  await hers.press('button', 'Start the poll')
  await his.press('radio', /^Soup/)
  await expect.poll(() => hers.names('Chose Soup')).toEqual(['Bob'])
  await hers.find('radio', 'Soup 1 vote 100%').waitFor()
  expect(await his.faults()).toEqual([])
  const [mark] = JSON.parse((await instance.state())[`vote:${bob.id}`])

  await hers.press('button', 'New poll')
  await hers.press('checkbox', 'Secret ballot')
  await hers.press('button', 'Start the poll')
  await his.sees('Secret ballot.')
  await his.press('radio', 'Soup')
  await expect.poll(() => hers.names('Voted')).toEqual(['Bob'])
  const rounds = `${instance.postPath}/rounds`
  const [sealed] = (await bob.must('GET', rounds)).items[0].mine
  const stuffing = await bob.try('PUT', `${rounds}/1/answer`, {
    reveal: 'tally',
    choices: [sealed, sealed.replace(/0$/, '1'), mark],
  })

  await hers.press('button', 'Close the poll')
  await hers.sees('Only one person has voted')
  await hers.press('button', 'Close and show totals')
  await his.sees('This secret ballot is closed. 1 voter.')
  expect(stuffing.status).toBe(413)
})

test('cards lie face down until the reveal, and a second round reaches consensus', async () => {
  const { bob, instance, hers, his } = await meeting('planning-poker', ({ ann }) => [
    [ann, { 'story:1': '[1e999]', 'story:__proto__': '"Ghost"' }],
  ])
  await hers.fill('Story', MARKUP)
  await hers.press('button', 'Start the round')
  await his.sees(MARKUP)
  await bob.must('PUT', `${instance.postPath}/rounds/1/answer`, { reveal: 'names', choices: [MARKUP] })
  await hers.press('radio', '3')
  await hers.sees('2 cards on the table')
  expect([await hers.find('img', 'Face down').count(), await his.faults()]).toEqual([2, []])
  await hers.press('button', 'Reveal the cards')
  await his.find('img', 'No valid card').waitFor()

  await hers.press('button', 'Vote again')
  for (const screen of [his, hers]) await screen.press('radio', '5')
  await hers.sees('2 cards on the table')
  await hers.press('button', 'Reveal the cards')
  await his.sees('Consensus: 5')
  expect(await his.find('list', 'Earlier rounds').textContent()).toBe(`${MARKUP} One estimate: 3`)
})

test('a time proposed as the clocks go back in New York is the right one in India and beyond the date line', async () => {
  const zones = [{ timezoneId: 'America/New_York' }, { timezoneId: 'Asia/Kolkata' }]
  const plant = ({ ann, bob }) => [
    [ann, { 'slot:2026-02-30': 'true', [`slot:${MARKUP}`]: 'true', settled: '"__proto__"' }],
    [bob, { [`answer:${bob.id}:2026-11-01`]: '1e999' }],
  ]
  const { hers, his } = await meeting('date-finder', plant, zones)
  await hers.fill('Date', '2026-03-08')
  await hers.fill('Start', '02:30')
  await hers.sees('The clocks skip that time')
  await hers.press('button', 'Propose')
  await hers.fill('Date', '2026-11-01')
  await hers.fill('Start', '01:30')
  await hers.press('radio', 'The second, in Eastern Standard Time')
  await hers.press('button', 'Propose')
  await hers.press('checkbox', 'All day')
  await hers.press('button', 'Propose')
  await hers.press('button', 'Done')

  await his.sees('Times are in India Standard Time')
  await his.sees('All day')
  const noon = his.find('group', /^Sun, Nov 1, 2026, 12:00\sPM – 1:00\sPM$/)
  await noon.getByRole('radio', { name: 'If need be' }).press('Space')
  await hers.sees(/Best so far: Sun, Nov 1, 2026, 1:30\sAM EST/)
  expect([await his.find('group', /2026/).count(), await his.faults()]).toEqual([2, []])

  await hers.press('button', /^Settle on .* EST$/)
  await his.find('combobox', 'Time zone').selectOption('Pacific/Honolulu')
  await his.sees(/Settled on Sat, Oct 31, 2026, 8:30\sPM/)
  expect(await his.names('If need be')).toEqual(['Bob'])
})

test('the card states the terms of a round, and an answer given offline is sealed until it is closed', async () => {
  const { wave, ann, bob, board } = await party()
  const [hers, his] = [await visit(wave, ann), await visit(wave, bob)]
  const received = []
  hers.page.on('websocket', (socket) =>
    socket.on('framereceived', ({ payload }) => received.push(String(payload))),
  )
  await hers.page.reload()
  const roundFor = (tab) => tab.inFrame(board, () => gadget.rounds[0])
  await his.inFrame(board, () => {})
  expect(await hers.inFrame(board, () => gadget.openRound('names').then(() => gadget.rounds.length))).toBe(1)
  await expect
    .poll(() => his.page.getByRole('note').textContent())
    .toContain('everyone sees who answered what')

  await expect.poll(his.status).toBe('Saved')
  await his.context.setOffline(true)
  await his.inFrame(board, () => void gadget.answerRound(['anchovies']))
  await expect.poll(async () => (await roundFor(his)).mine).toEqual(['anchovies'])
  await his.context.setOffline(false)
  await expect
    .poll(() => roundFor(hers))
    .toEqual({ number: 1, reveal: 'names', isOpen: true, answered: [bob.id] })
  expect(await hers.inFrame(board, () => gadget.state.size)).toBe(0)
  expect([received.join().includes(':by:'), received.join().includes('anchovies')]).toEqual([true, false])

  const revealed = await hers.inFrame(board, () =>
    gadget.closeRound().then(() => [...gadget.rounds[0].answers]),
  )
  expect(revealed).toEqual([[bob.id, ['anchovies']]])
  await expect.poll(() => his.page.getByRole('note').count()).toBe(0)
})
