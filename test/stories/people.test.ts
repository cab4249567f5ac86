import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, onLan, openTab, PHONE, profile, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'

test('a new name and picture show for everyone, and markup in a name or title stays text', async () => {
  const markup = '<img src=x onerror=alert(1)>'
  const { wave, ann, bob } = await party()
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await bobs.press(/Your profile/)
  await bobs.giveName(markup)
  await expect.poll(anns.votes).toEqual(['Ann: 0', `${markup}: 0`])
  const face = bobs.page.getByRole('button', { name: /Your profile/ }).locator('.avatar > *')
  await expect.poll(() => face.getAttribute('data-initial')).toBe('I')
  const picture = { name: 'me.png', mimeType: 'image/png', buffer: await bobs.page.screenshot() }
  await bobs.page.getByLabel('Change picture').setInputFiles(picture)
  await expect
    .poll(() =>
      anns
        .gadget()
        .locator('img')
        .last()
        .evaluate((image) => image.naturalWidth),
    )
    .toBe(192)
  await expect.poll(() => face.evaluate((image) => image.naturalWidth)).toBe(192)

  await anns.choose('Wave settings')
  await anns.page.getByLabel('Title').fill(markup)
  await anns.press('Rename')
  await expect
    .poll(() => bobs.page.title().then((title) => title.replace(/^\(\d+\) /, '')))
    .toBe(`${markup} · Wavehost`)
  await anns.press(/2 people/)
  expect(await anns.page.getByRole('dialog').innerText()).toContain(markup)
  const invited = await openTab(await profile(), onLan((await wave.invite('viewer')).url))
  await expect.poll(invited.text).toContain(markup)
  await bobs.page.goto(onLan(wave.server.url))
  await expect.poll(bobs.text).toContain(markup)
  for (const { page } of [anns, bobs, invited]) expect(await page.locator('[onerror]').count()).toBe(0)
})

test('a link carries an identity to a phone once, and the phone can be signed out', async () => {
  const { wave, ann } = await party()
  const laptop = await visit(wave, ann)
  await laptop.press(/Your profile/)
  await laptop.press('Link another device')
  const link = await laptop.page.getByLabel('Device link').inputValue()

  const phone = await openTab(await profile(PHONE), link)
  await phone.press('Sign in on this device')
  await click(phone.page.getByRole('link', { name: 'Party' }))
  await phone.vote('2 pizzas')
  await expect.poll(laptop.votes).toEqual(['Ann: 2', 'Bob: 0'])
  await expect.poll((await phone.again()).alerts).toMatch('has been used')

  await laptop.press('Close')
  await laptop.press(/Your profile/)
  await laptop.press('Sign out all other devices')
  await expect.poll(phone.text).toContain('You are not signed in on this device')
})

test('an owner changes a role, revokes a link, removes someone and deletes the wave', async () => {
  const { wave, ann, bob, pizza } = await party()
  await pizza.patch(bob, { [bob.id]: '3' })
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]

  await anns.press('Invite')
  await anns.page.getByLabel('Role').selectOption('Viewer')
  await anns.page.getByLabel('Expires').selectOption('In an hour')
  await anns.press('New link')
  await anns.page.getByText('Anyone with this link can watch.').waitFor()
  const link = await anns.page.getByLabel('Invite link').inputValue()
  await anns.press('Revoke', anns.page.getByRole('listitem').filter({ hasText: /Viewer.*Expires/ }))
  await anns.page.getByLabel('Invite link').waitFor({ state: 'detached' })
  await expect.poll((await openTab(bobs.context, link)).alerts).toMatch('has been revoked')
  await anns.press('Close')

  await anns.press(/2 people/)
  await anns.page.getByLabel('Role of Bob').selectOption('Editor')
  await expect.poll(bobs.text).toContain('Upload a gadget')
  await anns.page.getByLabel('Role of Bob').selectOption('Viewer')
  await expect.poll(bobs.text).toContain('View only')
  expect(await anns.total()).toBe('3 pizzas')
  await anns.press('Remove', anns.page.getByRole('dialog'))
  await anns.confirm('Remove')
  await expect.poll(bobs.text).toContain('You are no longer in this wave.')
  await expect.poll(anns.total).toBe('0 pizzas')
  await anns.press('Close')

  await anns.choose('Wave settings')
  await anns.press('Delete wave')
  await anns.confirm('Delete wave')
  await expect.poll(anns.text).toContain('No waves yet')
  await anns.press('New empty wave')
  await expect.poll(anns.text).toContain('There is nothing in this wave yet.')
})

test.each(['light', 'dark'])(
  'on a %s phone, by keyboard, every screen fits and passes axe',
  async (colorScheme) => {
    const { wave, ann, pizza } = await party()
    await ann.must('PATCH', wave.path, { title: 'W'.repeat(200) })
    const tab = await openTab(
      await profile({ ...PHONE, colorScheme }),
      onLan((await wave.invite('owner')).url),
    )
    const { page } = tab

    await page.locator('input:focus').waitFor()
    expect(await faults(page)).toEqual([])
    await page.keyboard.type(`${'M'.repeat(80)}\n`)
    await tab.gadget().getByRole('radio', { name: '1 pizza' }).press('ArrowRight')
    await expect.poll(async () => Object.values(await pizza.state())).toEqual(['2'])
    expect([await faults(page), await faults(page.frames()[1])]).toEqual([[], []])

    for (const [name, content] of [
      ['Invite', 'Revoke'],
      ['More for this wave', 'Export'],
      [/3 people/, 'Leave'],
      [/Your profile/, 'Sign out'],
    ]) {
      await page.getByRole('button', { name }).press('Enter')
      await page.getByRole('dialog').getByText(content).first().waitFor()
      expect(await faults(page)).toEqual([])
      await page.keyboard.press('Escape')
      await expect
        .poll(() =>
          page.getByRole('button', { name }).evaluate((button) => button === document.activeElement),
        )
        .toBe(true)
    }
    await page.getByRole('link', { name: 'Wavehost' }).press('Enter')
    await page.getByText('3 people').waitFor()
    expect(await faults(page)).toEqual([])
  },
)

test('a double click does not also press the button that moves under it', async () => {
  const { wave, ann } = await party()
  for (let i = 0; i < 3; i++) await wave.invite('contributor')
  const tab = await visit(wave, ann)
  await tab.press('Invite')
  const buttons = tab.page.getByRole('button', { name: 'Revoke' })
  await click(buttons.first())
  await expect.poll(() => buttons.count()).toBe(3)
  await buttons.first().dispatchEvent('click', { detail: 2 })
  await tab.press('New link')
  await expect.poll(() => buttons.count()).toBe(4)
  expect((await ann.must('GET', `${wave.path}/invites`)).items).toHaveLength(4)
})
