import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { markupOf } from '../support/rich-text.ts'

test('a draft is private and outlives the tab until it is posted, and its reader loads no editor', async () => {
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await anns.open('Write a message')
  await anns.type(
    '## Plan\n**Bold** *soft* ~~old~~ `x` at https://a.example/b, @b\nsee?\n- one\n\ttwo\n\n\n[] dough\nsauce\n\n> said https://b.example\n\n```a < b',
  )
  await anns.page.reload()
  await expect.poll(() => anns.editor().textContent()).toMatch(/a < b$/)
  expect([await wave.messages(), await bobs.messages()]).toEqual([[], []])

  await anns.press('Post')
  await bobs.card('Plan').getByText('Mentions you').waitFor()
  expect(await markupOf(bobs.card('Plan'))).toBe(
    [
      '<h3>Plan</h3>',
      '<p><strong>Bold</strong> <em>soft</em> <s>old</s> <code>x</code> at <a href="https://a.example/b">https://a.example/b</a>, <bdi>@Bob</bdi> see?</p>',
      '<ul><li><p>one</p><ul><li><p>two</p></li></ul></li></ul>',
      '<ul><li data-checked="false"><input type="checkbox" disabled=""><div><p>dough</p></div></li>',
      '<li data-checked="false"><input type="checkbox" disabled=""><div><p>sauce</p></div></li></ul>',
      '<blockquote><p>said <a href="https://b.example">https://b.example</a></p></blockquote><pre><code>a &lt; b</code></pre>',
    ].join(''),
  )
  const hasEditor = ({ page }) =>
    page.evaluate(() =>
      performance.getEntriesByType('resource').some(({ name }) => name.includes('/editor-')),
    )
  expect([await hasEditor(anns), await hasEditor(bobs)]).toEqual([true, false])
})

test("two people edit one message at once, see each other's cursors, and undo only their own", async () => {
  const { wave, ann, bob } = await party()
  const message = await wave.post(bob, 'Pizza')
  const vics = await visit(wave, await wave.admit('Vic', 'viewer'))
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  for (const tab of [anns, bobs]) await tab.open('Edit', tab.card('Pizza'))
  const cursorAtStart = () =>
    bobs
      .editor()
      .locator('p')
      .evaluate(({ firstChild }) => firstChild.dataset?.name)
  // For a moment after it gets the focus, ProseMirror takes a jump to the start for the browser's doing.
  await expect.poll(() => anns.page.keyboard.press('Home').then(cursorAtStart)).toBe('Ann')
  await Promise.all([anns.page.keyboard.type('Hot fresh '), bobs.page.keyboard.type(' for all of us')])
  await expect.poll(vics.messages).toEqual(['Hot fresh Pizza for all of us'])
  expect(await vics.card('Pizza').locator('.byline').textContent()).toMatch(
    /^Bob.*edited by Ann.*Editing: (Ann, Bob|Bob, Ann)/,
  )
  expect(await vics.card('Pizza').getByRole('button').count()).toBe(0)

  await expect
    .poll(() => anns.page.keyboard.press('Control+z').then(() => message.text()))
    .toBe('Pizza for all of us')
  await anns.page.keyboard.press('Escape')
  await expect.poll(() => bobs.editor().locator('.cursor').count()).toBe(0)
  expect([await anns.alerts(), await bobs.alerts(), await vics.alerts()]).toEqual(['', '', ''])
})
