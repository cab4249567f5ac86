import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { ROOT } from '../support/folders.ts'
import { party } from '../support/people.ts'
import { zip } from '../support/zip.ts'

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
