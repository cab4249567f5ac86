import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { frame, rawClient } from '../support/clients.ts'
import { party } from '../support/people.ts'
import { markupOf } from '../support/rich-text.ts'

function paste(tab, data) {
  return tab.editor().evaluate((editor, data) => {
    const clipboardData = new DataTransfer()
    for (const [type, text] of Object.entries(data)) clipboardData.setData(type, text)
    editor.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true, cancelable: true }))
  }, data)
}

test('two people who type at the same spot do not mix their letters', async () => {
  const { wave, ann, bob } = await party()
  const message = await wave.post(bob, '..')
  const tabs = [await visit(wave, ann), await visit(wave, bob)]
  for (const tab of tabs) await tab.open('Edit', tab.card('..'))
  for (const [turn, letter] of [...'a1b2c3'].entries()) {
    await tabs[turn % 2].type(letter)
    await expect.poll(() => tabs[1 - (turn % 2)].editor().textContent()).toContain(letter)
  }
  await expect.poll(() => message.text()).toBe('..123abc')
})

test('with live typing a message shows as it is written, and one left empty goes away', async () => {
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  async function goLive(first) {
    await bobs.open('Write a message')
    await bobs.page.keyboard.type(first)
    await click(bobs.page.getByLabel('Live typing'))
    await bobs.page.getByText('Everyone sees this as you type.').waitFor()
    await bobs.page.locator('.ProseMirror:focus').waitFor()
  }
  await goLive('On my')
  await bobs.page.keyboard.type(' way')
  await expect.poll(anns.messages).toEqual(['On my way'])
  await bobs.press('Done')

  await goLive('')
  await expect.poll(anns.messages).toEqual(['On my way', ''])
  await bobs.press('Done')
  await expect.poll(anns.messages).toEqual(['On my way'])
})

test('boxes are ticked without an editor, and tables and links are made from the toolbar', async () => {
  const { wave, ann, bob } = await party()
  await wave.post(bob, '- plain\n  - [ ] dough\n- [ ] sauce')
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await click(anns.page.getByRole('checkbox', { name: 'sauce' }))
  await expect
    .poll(() => bobs.page.getByRole('checkbox').evaluateAll((boxes) => boxes.map(({ checked }) => checked)))
    .toEqual([false, true])

  await bobs.open('Write a message')
  await bobs.press('Table')
  await bobs.type('Who\tWhat\tAnn\t')
  await bobs.press('Link')
  await bobs.page.getByLabel('Address').fill('javascript:go()')
  await bobs.page.keyboard.press('Enter')
  await expect.poll(bobs.alerts).toContain('A link leads to a web page')
  await bobs.page.getByLabel('Address').fill('a.example')
  await bobs.page.keyboard.press('Enter')
  await bobs.press('Add row')
  await bobs.press('Post')
  expect(await markupOf(anns.card('Who'))).toBe(
    '<div><table><tbody><tr><th><p>Who</p></th><th><p>What</p></th></tr><tr><td><p>Ann</p></td><td><p><a href="https://a.example">https://a.example</a></p></td></tr><tr><td><p></p></td><td><p></p></td></tr></tbody></table></div><p></p>',
  )
})

test('what is pasted from a web page, Word or Google Docs keeps its form, and brings nothing that runs', async () => {
  const { wave, bob } = await party()
  const tab = await visit(wave, bob)
  const item = (level, marker, text) =>
    `<p class=MsoListParagraph style='text-indent:-.25in;mso-list:l0 level${level} lfo1'><![if !supportLists]><span><span style='mso-list:Ignore'>${marker}<span>&nbsp; </span></span></span><![endif]>${text}<o:p></o:p></p>\r\n`

  for (const [html, expected] of [
    [
      `<h1 onclick="go()">Page</h1><script>go()</script><style>p { color: red }</style><p><a href="javascript:go()">bad</a> <a href="https://a.example">good</a> <img src=x onerror="go()" alt="pic"></p><table><tr><td colspan=9999>cell</td></tr></table>`,
      '<h2>Page</h2><p>bad <a href="https://a.example">good</a> pic</p><div><table><tbody><tr><td><p>cell</p></td></tr></tbody></table></div>',
    ],
    [
      `<html xmlns:o="urn:schemas-microsoft-com:office:office"><body><p class=MsoNormal><b>Word</b></p>${item(1, '1.', 'one')}${item(2, 'o', 'inner')}${item(1, '2.', 'two')}</body></html>`,
      '<p><strong>Word</strong></p><ol start="1"><li><p>one</p><ul><li><p>inner</p></li></ul></li><li><p>two</p></li></ol>',
    ],
    [
      '<b style="font-weight:normal;" id="docs-internal-guid-1"><p><span style="font-weight:400">Docs </span><span style="font-weight:700">bold</span><span style="font-style:italic;text-decoration:line-through">both</span></p></b>',
      '<p>Docs <strong>bold</strong><em><s>both</s></em></p>',
    ],
  ]) {
    await tab.open('Write a message')
    await paste(tab, { 'text/html': html, 'text/plain': 'plain' })
    await tab.press('Post')
    await expect.poll(tab.status).toBe('Saved')
    expect(await markupOf(tab.page.locator('article.message').last())).toBe(expected)
  }
  expect(await wave.messages()).toHaveLength(3)
})

test('a paste past the limit is turned down with the limit, and the draft stays', async () => {
  const { wave, bob } = await party({ limits: { message: 1000 } })
  const tab = await visit(wave, bob)
  await tab.open('Write a message')
  await tab.page.keyboard.type('Kept')
  await paste(tab, { 'text/plain': 'x'.repeat(1000) })
  await expect.poll(tab.alerts).toMatch(/^That is over the message limit of 1,000 characters/)
  await paste(tab, { 'text/plain': 'x'.repeat(980) })
  await tab.press('Post')
  await expect.poll(wave.texts).toEqual([`Kept${'x'.repeat(980)}`])
})

test('odd content and made-up cursors break no page, and no reader writes anything', async () => {
  const { wave, ann, bob } = await party()
  const vic = await wave.admit('Vic', 'viewer')
  const text = (text, marks) => ({ type: 'text', text, marks })
  const body = [
    ...['bullet_list', 'table', 'blockquote', 'attachment'].map((type) => ({ type })),
    { type: 'code_block', content: [text('marked', [{ type: 'strong' }])] },
    {
      type: 'paragraph',
      content: [text('Odd <img src=x onerror=go()>'), { type: 'mention', attrs: { name: '<b>' } }],
    },
  ]
  const { id } = await bob.must('POST', `${wave.path}/messages`, { body })
  const [vics, anns] = [await visit(wave, vic), await visit(wave, ann)]
  const errors = []
  for (const { page } of [vics, anns]) page.on('pageerror', (error) => errors.push(error))
  await expect.poll(vics.messages).toEqual(['A file 0 bytesmarkedOdd <img src=x onerror=go()>@<b>'])
  await anns.card('Odd').waitFor()
  expect(await wave.changes()).toEqual([])

  await anns.open('Edit', anns.card('Odd'))
  const forger = await rawClient(wave, bob)
  for (const [clock, head] of [
    { item: { client: 1, clock: -5 } },
    'x',
    { tname: 'flow' },
    { type: {} },
    null,
  ].entries()) {
    forger.socket.send(
      frame(
        1,
        frame(
          1,
          42,
          clock + 1,
          JSON.stringify({ caret: { message: id, anchor: head, head }, user: { name: 'Ann' } }),
        ),
      ),
    )
  }
  await vics.page.getByText(/Editing: (Ann, Bob|Bob, Ann)/).waitFor()
  await anns.page.keyboard.type('!')
  await expect.poll(vics.messages).toEqual([expect.stringMatching(/Odd .*@<b>!$/)])
  expect([errors, await anns.alerts(), await vics.alerts()]).toEqual([[], '', ''])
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
