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
