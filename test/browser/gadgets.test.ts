import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { ROOT } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { zip } from '../support/zip.ts'

const heightOf = async (tab, instance) => (await tab.frameOf(instance).boundingBox()).height

test("the README's gadget, dropped on a wave, is multiplayer", async () => {
  const [, html] = /```html\n(.*?)```/s.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await anns.total()
  const dataTransfer = await anns.page.evaluateHandle((html) => {
    const transfer = new DataTransfer()
    transfer.items.add(new File([html], 'hands.html'))
    return transfer
  }, html)
  await anns.page.dispatchEvent('h1', 'dragover', { dataTransfer })
  await anns.page.dispatchEvent('.drop-cover', 'drop', { dataTransfer })

  const hands = ({ page }) => page.getByTitle('Show of hands').contentFrame()
  await hands(bobs).getByText('Hands up: none').waitFor()
  await click(hands(bobs).getByRole('button'))
  await expect.poll(() => hands(anns).locator('p').textContent()).toBe('Hands up: Bob')
})

test('a zip with modules, styles and data is picked, runs, and can be removed; a bad file says why', async () => {
  const { wave, ann } = await party()
  const tab = await visit(wave, ann)
  const pick = (name, buffer) =>
    tab.page.getByLabel('Upload a gadget').setInputFiles({ name, buffer, mimeType: '' })
  await pick('broken.zip', Buffer.from('nonsense'))
  await expect.poll(tab.alerts).toMatch('The zip is damaged')

  await pick(
    'menu.zip',
    zip({
      'menu/gadget.json': '{"title": "Menu", "entry": "src/my page.html"}',
      'menu/src/my page.html':
        '<link rel=stylesheet href=../a.css><p></p><script type=module src=main.js></script>',
      'menu/src/main.js': 'import { dish } from "./dish.js"; document.querySelector("p").append(dish)',
      'menu/src/dish.js': 'export const dish = await (await fetch("../dish.txt")).text()',
      'menu/dish.txt': 'Margherita',
      'menu/a.css': 'p { color: rgb(1, 2, 3) }',
    }),
  )
  const card = tab.page.getByRole('article', { name: 'Menu' })
  const dish = card.locator('iframe').contentFrame().getByText('Margherita')
  expect(await dish.evaluate((element) => getComputedStyle(element).color)).toBe('rgb(1, 2, 3)')

  await tab.choose('Remove', card)
  await tab.confirm('Remove')
  await expect.poll(() => card.count()).toBe(0)
})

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

test("Wave's names give people first, then the real state, and echo a write with its types", async () => {
  const { wave, ann, bob } = await party()
  const old = await wave.addFile(`<script>
    var calls = [['script', wave.getState(), wave.getViewer()]]
    wave.setParticipantCallback(function (people) {
      calls.push(['people', people.length, wave.getState() && 'state', wave.getViewer().getDisplayName(), wave.getHost().getId()])
    })
    wave.setStateCallback(function (state, delta) { calls.push([this.label, state.get('n', 'none'), delta]) }, { label: 'state' })
  </script>`)
  await old.patch(ann, { seed: 'real' })
  const tab = await visit(wave, bob)
  await expect.poll(() => tab.inFrame(old, () => calls.length)).toBe(3)
  const readAtOnce = await tab.inFrame(old, () => {
    wave.getState().submitDelta({ n: 1, seed: null, ignored: undefined })
    return wave.getState().get('n')
  })
  await expect.poll(() => tab.inFrame(old, () => calls.length)).toBe(4)
  await wave.admit('Cleo')

  expect(readAtOnce).toBe(null)
  await expect
    .poll(() => tab.inFrame(old, () => calls))
    .toEqual([
      ['script', null, null],
      ['people', 2, null, 'Bob', ann.id],
      ['state', 'none', { seed: 'real' }],
      ['state', 1, { n: 1, seed: null }],
      ['people', 3, 'state', 'Bob', ann.id],
    ])
})

test('a frame grows and shrinks with its content, in both modes, and does not chase its own height', async () => {
  const { wave, ann } = await party()
  const box = '<body style="margin:0"><div id="box" style="height:50px"></div>'
  const instances = [await wave.addFile(`<!doctype html>${box}`), await wave.addFile(box)]
  const tab = await visit(wave, ann, { viewport: { width: 800, height: 2000 } })
  for (const instance of instances) {
    for (const pixels of [700, 90, 400]) {
      await tab.inFrame(
        instance,
        (pixels) => document.getElementById('box').style.setProperty('height', `${pixels}px`),
        pixels,
      )
      await expect.poll(() => heightOf(tab, instance)).toBe(pixels)
    }
  }

  await tab.inFrame(instances[0], async () => {
    document.getElementById('box').style.height = 'calc(100vh + 10px)'
    for (let frames = 0; frames < 60; frames++) await new Promise(requestAnimationFrame)
  })
  expect(await heightOf(tab, instances[0])).toBe(410)
})

test('a page that is all fixed to its frame gets room for its content', async () => {
  const { wave, ann } = await party()
  const fixed = await wave.addFile(
    '<!doctype html><div style="position:fixed;inset:0"><div style="height:300px"></div></div>',
  )
  const tab = await visit(wave, ann)
  await expect.poll(() => heightOf(tab, fixed)).toBe(300)
})

test('a frame that reloads picks up where it was', async () => {
  const { wave, bob, pizza } = await party()
  const tab = await visit(wave, bob)
  await tab.vote('2 pizzas')
  await expect.poll(tab.total).toBe('2 pizzas')
  const reloaded = tab.page.waitForEvent('framenavigated', (frame) => frame.url().includes('/gadgets/'))
  await tab.inFrame(pizza, () => void setTimeout(() => location.reload()))
  await reloaded
  await expect.poll(tab.total).toBe('2 pizzas')
  await tab.vote('3 pizzas')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '3' })
  expect(await tab.alerts()).toBe('')
})

test('a gadget that throws or never starts says so, can be restarted, and disturbs no other', async () => {
  const { wave, ann, bob, pizza } = await party()
  const faulty = await wave.addFile(`<title>Faulty</title><script type="module">
    const { state } = await wavehost.connect()
    document.body.append(state.get('mended').trim())
  </script>`)
  const lost = await wave.addFile('<title>Lost</title>Found')
  const tab = await visit(wave, bob)
  const { frame } = (await ann.must('GET', wave.path)).instances.find(({ id }) => id === lost.id)
  await tab.page.route(`**/${frame}?*`, (route) => route.abort())
  await tab.page.reload()

  await expect
    .poll(tab.alerts)
    .toMatch(/hit an error: TypeError: .*\(index.html, line 3\)\nThis gadget did not start\./)
  await tab.vote('1 pizza')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '1' })

  await tab.page.unrouteAll()
  await faulty.patch(ann, { mended: 'Mended' })
  await expect.poll(() => tab.inFrame(faulty, () => gadget.state.size)).toBe(1)
  for (const name of ['Faulty', 'Lost']) await tab.press('Restart', tab.page.getByRole('article', { name }))
  await tab.gadget(faulty).getByText('Mended').waitFor()
  await tab.gadget(lost).getByText('Found').waitFor()
  expect(await tab.alerts()).toBe('')
})

test('a link out of a gadget is offered on the card, and an error in a script file has its line', async () => {
  const { wave, bob } = await party()
  const files = {
    'index.html': '<a href="https://example.test/menu">Menu</a><script src="a.js"></script>',
    'a.js': '\nwavehost.connect().then((gadget) => setTimeout(() => gadget.onState(() => gadget.missing())))',
  }
  const linking = await wave.addFile(zip(files), 'g.zip')
  const tab = await visit(wave, bob)
  await expect.poll(tab.alerts).toMatch('gadget.missing is not a function (a.js, line 2)')
  await tab.gadget(linking).getByRole('link').press('Enter')
  const offer = tab.page.getByRole('link', { name: 'https://example.test/menu' })
  expect(await offer.getAttribute('rel')).toBe('noopener noreferrer')
  expect(await tab.gadget(linking).getByRole('link').count()).toBe(1)
})
