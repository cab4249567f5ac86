import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, PHONE, visit } from '../support/browser.ts'
import { party, waveOf } from '../support/people.ts'

const readAll = (who, wave) => who.must('POST', `${wave.path}/read`, { all: Number.MAX_SAFE_INTEGER })
const focusedText = ({ page }) => page.evaluate(() => document.activeElement.closest('.post')?.textContent)

async function homeOf(wave, who, options = {}) {
  const tab = await visit(wave, who, options)
  await click(tab.page.getByRole('link', { name: 'Wavehost' }))
  const rows = () => tab.page.locator('.wave-list > li > a')
  return {
    ...tab,
    rows,
    titles: () => rows().locator('strong').allTextContents(),
    row: (text) => tab.page.locator('.wave-list > li', { hasText: text }),
  }
}

test('the inbox is live, counts in the tab, and follows what is read on another device', async () => {
  const { server, wave, ann, bob } = await party()
  await readAll(bob, wave)
  await waveOf(server, bob, 'Later')
  const home = await homeOf(wave, bob)
  await expect.poll(home.titles).toEqual(['Later', 'Party'])

  await wave.post(ann, `[Bob](mention:${bob.id}) <b>come</b>`)
  await expect
    .poll(() => home.rows().first().innerText())
    .toMatch(/^Party\n.*\nAnn: @Bob <b>come<\/b>\n2 people\n1 mention\n1 unread$/)
  expect(await home.page.title()).toBe('(1) Wavehost')

  await visit(wave, bob)
  await expect.poll(() => home.page.title()).toBe('Wavehost')
})

test('waves are pinned, muted, archived and left from the inbox', async () => {
  const { server, wave, ann, bob } = await party()
  await readAll(bob, wave)
  await waveOf(server, bob, 'Later')
  const home = await homeOf(wave, bob)
  await home.choose('Pin', home.row('Party'))
  await expect.poll(home.titles).toEqual(['Party', 'Later'])
  await home.choose('Mute', home.row('Party'))
  await wave.post(ann, 'Noise')
  await expect.poll(() => home.row('Party').innerText()).toMatch(/Muted\n1 unread/)
  expect(await home.page.title()).toBe('Wavehost')

  await home.choose('Archive', home.row('Party'))
  await expect.poll(home.titles).toEqual(['Later'])
  await home.press('Archive (1)')
  await home.choose('Leave', home.row('Party'))
  await home.confirm('Leave')
  await expect.poll(home.text).toContain('Nothing is archived.')
  expect((await bob.try('GET', wave.path)).status).toBe(404)
})

test('a wave opens at what is new, and one key goes to the next, changed gadgets included', async () => {
  const { wave, ann, bob, pizza } = await party()
  const messages = []
  for (let i = 0; i < 120; i++) messages.push(await wave.post(ann, `Message ${i}.`))
  await ann.must('POST', `${pizza.postPath}/move`, { before: messages[80].id })
  await readAll(bob, wave)
  await ann.must('PUT', messages[40].path, { text: 'Changed my mind' })
  await pizza.patch(ann, { [ann.id]: '3' })
  await wave.post(ann, 'A late reply', messages[110])

  const tab = await visit(wave, bob, { viewport: { width: 800, height: 600 } })
  await expect.poll(() => focusedText(tab)).toMatch(/New.*Changed my mind/)
  await expect.poll(() => tab.page.title()).toBe('(2) Party · Wavehost')
  await tab.page.keyboard.press('n')
  await expect.poll(() => focusedText(tab)).toMatch(/^Pizza vote.*Changed by Ann/)
  await tab.gadget(pizza).getByText('we will need: 3 pizzas').waitFor()
  await tab.page.keyboard.press('n')
  await expect.poll(() => focusedText(tab)).toMatch(/New.*A late reply/)
  await expect.poll(() => tab.page.title()).toBe('Party · Wavehost')
  await expect.poll(async () => (await bob.must('GET', `${wave.path}/unread`)).items).toEqual([])
})

test('search leads from a highlighted excerpt to its message, and Back to the results', async () => {
  const { wave, ann, bob } = await party()
  await wave.post(ann, 'Crème <i>brûlée</i> for dessert')
  for (let i = 0; i < 60; i++) await wave.post(bob, `Filler ${i}`)
  const home = await homeOf(wave, bob)
  await home.page.getByRole('searchbox').fill('BRULEE "')
  await expect
    .poll(() => home.page.locator('.excerpt').innerHTML())
    .toContain('Crème &lt;i&gt;<mark>brûlée</mark>&lt;/i&gt; for dessert')
  await home.page.getByRole('searchbox').fill('filler')
  await home.press('Show more')
  await expect.poll(() => home.rows().count()).toBe(40)
  await click(home.rows().nth(9))
  await expect.poll(() => focusedText(home)).toMatch(/Filler 50$/)
  await home.page.goBack()
  await expect.poll(() => home.rows().count()).toBe(20)
})

test.each(['light', 'dark'])(
  'on a %s phone, a conversation is held by keyboard, and every screen fits and passes axe',
  async (colorScheme) => {
    const { wave, ann, bob } = await party()
    const wide = `| ${'column | '.repeat(12)}\n|${'-|'.repeat(12)}`
    let parent = await wave.post(
      bob,
      `# Plan\n- [x] dough\n\n${wide}\n\n\`\`\`\n${'x'.repeat(200)}\n\`\`\`\n> [Ann](mention:${ann.id}) [link](https://a.example)`,
    )
    for (let depth = 1; depth <= 8; depth++) parent = await wave.post(bob, `Depth ${depth}`, parent)
    const tab = await visit(wave, ann, { ...PHONE, colorScheme })
    const { keyboard } = tab.page
    const check = async () => expect(await faults(tab.page)).toEqual([])
    await expect.poll(() => focusedText(tab)).toContain('Plan')
    await check()

    for (let depth = 1; depth <= 8; depth++) {
      await keyboard.press('j')
      await expect.poll(() => focusedText(tab)).toContain(`Depth ${depth}`)
    }
    await keyboard.press('r')
    await tab.page.locator('.ProseMirror:focus').waitFor()
    await keyboard.type('Agreed @')
    await tab.page.getByRole('option', { name: 'Bob' }).waitFor()
    await check()
    for (const key of ['Enter', 'Control+Enter']) await keyboard.press(key)
    await expect
      .poll(async () => (await wave.messages()).at(-1))
      .toMatchObject({ text: 'Agreed @Bob', parent: (await parent.read()).parent })

    for (const [choice, content] of [
      ['Publish or embed', 'Anyone with the link'],
      ['Duplicate as a template', 'The new wave'],
      ['Keyboard shortcuts', 'next unread'],
    ]) {
      await tab.choose(choice)
      await tab.page.getByRole('dialog').getByText(content).waitFor()
      await check()
      await keyboard.press('Escape')
    }
    await tab.page.getByRole('button', { name: 'Playback' }).press('Enter')
    await tab.page.locator('[type="range"]:focus').waitFor()
    await keyboard.press('ArrowLeft')
    await tab.page.getByText('Bob wrote a reply').waitFor()
    await check()
    await keyboard.press('Escape')

    await tab.page.locator('.flow :focus').waitFor()

    await tab.page.getByRole('link', { name: 'Wavehost' }).press('Enter')
    await tab.page.getByRole('searchbox').fill('depth')
    await tab.page.locator('mark').first().waitFor()
    await check()
  },
)
