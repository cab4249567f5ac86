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
