import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { PHONE, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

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
    await expect.poll(tab.focusedPost).toContain('Plan')
    await check()

    for (let depth = 1; depth <= 8; depth++) {
      await keyboard.press('j')
      await expect.poll(tab.focusedPost).toContain(`Depth ${depth}`)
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
