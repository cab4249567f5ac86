import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { scratchFolder } from '../support/folders.ts'

test('those on two sides of a partition see only their own, and then agree on one value and its author', async () => {
  const winners = new Set()
  for (let seed = 1; seed <= 8; seed++) {
    const wave = simulate({}, { seed })
    const ann = wave.join('Ann')
    const bob = wave.join('Bob')
    bob.goOffline()
    await ann.gadget.submitDelta({ cook: ann.id })
    let isSaved = false
    bob.gadget.submitDelta({ cook: bob.id }).then(() => {
      isSaved = true
    })
    await wave.settle()
    expect([ann.gadget.state.get('cook'), bob.gadget.state.get('cook'), isSaved]).toEqual([
      ann.id,
      bob.id,
      false,
    ])

    bob.goOnline()
    await wave.settle()
    const cook = wave.state.get('cook')
    for (const { gadget } of [ann, bob])
      expect([gadget.state.get('cook'), gadget.authorOf('cook')]).toEqual([cook, cook])
    expect(isSaved).toBe(true)
    winners.add(cook === ann.id)
  }
  expect(winners.size).toBe(2)
})

test('someone demoted while offline loses what they may no longer write, and keeps the rest', async () => {
  const wave = simulate({ writeRules: [{ keys: 'question', writers: 'editors' }] })
  wave.join('Ann')
  const bob = wave.join('Bob', 'editor')
  bob.goOffline()
  const refused = bob.gadget.submitDelta({ question: 'Sushi?' })
  const saved = bob.gadget.submitDelta({ note: 'hungry' })
  await wave.settle()
  bob.setRole('contributor')
  bob.goOnline()
  await expect(refused).rejects.toThrow('to editors')
  await saved
  expect([...bob.gadget.state]).toEqual([['note', 'hungry']])
  expect([...wave.state]).toEqual([['note', 'hungry']])
})

test('a round shows who has answered, and then a tally with no names', async () => {
  const wave = simulate()
  const [ann, bob, cy] = ['Ann', 'Bob', 'Cy'].map((name) => wave.join(name))
  await expect(bob.gadget.openRound('tally')).rejects.toThrow('needs the role editor')
  await ann.gadget.openRound('tally')
  await bob.gadget.answerRound(['ham', 'egg'])
  cy.goOffline()
  const late = cy.gadget.answerRound(['egg'])
  await ann.gadget.answerRound(['ham'])
  expect(ann.gadget.rounds).toEqual([
    { number: 1, reveal: 'tally', isOpen: true, answered: [ann.id, bob.id].sort(), mine: ['ham'] },
  ])

  await ann.gadget.closeRound()
  cy.goOnline()
  await expect(late).rejects.toThrow('That round is not open.')
  const [{ tally, answers, mine }] = bob.gadget.rounds
  expect([Object.fromEntries(tally), answers, mine]).toEqual([{ egg: 1, ham: 2 }, undefined, undefined])
})

test('a broadcast reaches those who are online, with its sender, and leaves nothing', async () => {
  const wave = simulate()
  const people = ['Ann', 'Bob', 'Cy'].map((name) => wave.join(name))
  await wave.settle()
  const heard = []
  for (const { gadget } of people)
    gadget.onBroadcast((data, { name }) => heard.push([gadget.viewer.name, name, data]))
  people[2].goOffline()
  people[0].gadget.broadcast({ x: 1 })
  await wave.settle()
  expect([heard, wave.state.size]).toEqual([[['Bob', 'Ann', { x: 1 }]], 0])
})

test("a folder's page runs under the rules in it, also when saved with a byte-order mark and CRLF", async () => {
  const folder = scratchFolder()
  const page = `\ufeff<!-- <script type="application/gadget+json">{}</script> -->
    <script type="application/gadget+json">{"writeRules": [{"keys": "n:*", "writers": "owners"}]}</script>
    <button></button><script type="module" src="main.js"></script>`
  writeFileSync(join(folder, 'index.html'), page.replaceAll('\n', '\r\n'))
  const script = `const counter = wavehost.sharedCounter(await wavehost.connect(), 'n')
    const button = document.querySelector('button')
    button.onclick = () => counter.add()
    counter.onChange(() => { button.textContent = counter.value })`
  writeFileSync(join(folder, 'main.js'), script)

  const wave = simulate(folder)
  const buttons = []
  for (const name of ['Ann', 'Bob']) buttons.push((await wave.join(name).open()).querySelector('button'))
  for (const button of buttons) button.click()
  await wave.settle()
  expect(buttons.map(({ textContent }) => textContent)).toEqual(['1', '1'])
})
