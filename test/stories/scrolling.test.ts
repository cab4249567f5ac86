import { expect, test } from 'vitest'
import { PHONE, visit } from '../support/browser.ts'
import { markAllRead } from '../support/inbox.ts'
import { party } from '../support/people.ts'
import { openPlayback } from '../support/playback.ts'

test('on a phone, the first reply has Post on the screen, though the editor comes late', async () => {
  const { wave, ann, bob } = await party()
  for (let count = 0; count < 12; count++) await wave.post(ann, `Message ${count}`)
  const tab = await visit(wave, bob, PHONE)
  let release = () => {}
  const held = new Promise<void>((resolve) => {
    release = resolve
  })
  await tab.card('Message 11').waitFor()
  await tab.page.route('**/editor-*.js', (route) => held.then(() => route.continue()))
  const gapUnderPost = async () => {
    const { y, height } = await tab.page.getByRole('button', { name: 'Post', exact: true }).boundingBox()
    return PHONE.viewport.height - y - height
  }

  await tab.press('Reply', tab.card('Message 11'))
  await tab.page.getByLabel('Message, as plain text').waitFor()
  await expect.poll(gapUnderPost).toBeGreaterThan(0)
  release()
  await tab.page.getByRole('toolbar').waitFor()
  await expect.poll(gapUnderPost).toBeGreaterThan(72)
})

test('the post that a wave opens at stays put while the gadget above it finds its height', async () => {
  const { wave, ann, bob } = await party()
  for (let count = 0; count < 12; count++) await wave.post(ann, `Message ${count}`)
  const above = await wave.addFile('<title>Above</title><div style="height: 900px"></div>', 'above.html')
  await bob.must('POST', `waves/${wave.id}/read`, { all: Number.MAX_SAFE_INTEGER })
  await wave.post(ann, 'News\n\n'.repeat(40))
  const tab = await visit(wave, bob, PHONE)

  await expect.poll(async () => (await tab.frameOf(above).boundingBox()).height).toBeGreaterThan(890)
  await expect.poll(async () => (await tab.card('News').boundingBox()).y).toBeCloseTo(16, -1)
})

test('a step back to a tall gadget shows its top, clear of the slider', async () => {
  const { wave, ann } = await party()
  const tall = await wave.addFile('<title>Tall</title><div style="height: 1200px"></div>', 'tall.html')
  const version = await wave.version()
  await wave.post(ann, 'Line\n\n'.repeat(50))
  await wave.post(ann, 'The end')
  const tab = await openPlayback(wave, ann)
  await tab.seek(version, 'Ann added “Tall”')
  await expect.poll(async () => (await tab.frameOf(tall).boundingBox()).height).toBeGreaterThan(1100)
  await tab.seek(version + 2, 'Ann wrote a message')
  const top = async () => (await tab.page.getByRole('article', { name: 'Tall' }).boundingBox()).y
  await expect.poll(top).toBeLessThan(0)

  await tab.seek(version, 'Ann added “Tall”')
  await expect.poll(top).toBeCloseTo(172, -1)
})

test('a wave opens at what is new, and one key goes to the next, changed gadgets included', async () => {
  const { wave, ann, bob, pizza } = await party()
  const messages = []
  for (let i = 0; i < 120; i++) messages.push(await wave.post(ann, `Message ${i}.`))
  await ann.must('POST', `${pizza.postPath}/move`, { before: messages[80].id })
  await markAllRead(bob, wave)
  await ann.must('PUT', messages[40].path, { text: 'Changed my mind' })
  await pizza.patch(ann, { [ann.id]: '3' })
  await wave.post(ann, 'A late reply', messages[110])

  const tab = await visit(wave, bob, { viewport: { width: 800, height: 600 } })
  await expect.poll(tab.focusedPost).toMatch(/New.*Changed my mind/)
  await expect.poll(() => tab.page.title()).toBe('(2) Party · Wavehost')
  await tab.page.keyboard.press('n')
  await expect.poll(tab.focusedPost).toMatch(/^Pizza vote.*Changed by Ann/)
  await tab.gadget(pizza).getByText('we will need: 3 pizzas').waitFor()
  await tab.page.keyboard.press('n')
  await expect.poll(tab.focusedPost).toMatch(/New.*A late reply/)
  await expect.poll(() => tab.page.title()).toBe('Party · Wavehost')
  await expect.poll(async () => (await bob.must('GET', `${wave.path}/unread`)).items).toEqual([])
})
