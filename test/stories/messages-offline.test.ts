import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { rawClient, updateFrom } from '../support/clients.ts'
import { party } from '../support/people.ts'
import { textOf } from '../support/rich-text.ts'

/** Bob has his message open in the editor when the server goes away. */
async function editingOffline() {
  const scene = await party()
  const { server, wave, bob } = scene
  const message = await wave.post(bob, 'Pizza')
  const tab = await visit(wave, bob)
  await tab.total()
  await tab.open('Edit', tab.card('Pizza'))
  const line = { isDown: true }
  await tab.page.routeWebSocket(/sync/, (socket) => (line.isDown ? socket.close() : socket.connectToServer()))
  await tab.page.reload()
  await tab.open('Edit', tab.card('Pizza'))
  await expect.poll(tab.status).toBe('Offline')
  const comeBack = () => {
    line.isDown = false
    return expect.poll(tab.status).toBe('Saved')
  }
  return { ...scene, server, message, tab, comeBack }
}

test('edits made offline outlive the tab, and merge with what others did meanwhile', async () => {
  const { wave, ann, message, tab, comeBack } = await editingOffline()
  await tab.page.keyboard.type(' tonight!!')
  await tab.page.keyboard.press('Backspace')
  const anns = await rawClient(wave, ann)
  await anns.send(updateFrom(anns.doc, () => textOf(anns.doc, message).insert(0, 'Hot ')))
  await tab.page.reload()
  await expect.poll(tab.messages).toEqual(['Pizza tonight!'])
  await comeBack()
  await expect.poll(() => message.text()).toBe('Hot Pizza tonight!')
})

test('edits survive the refusal of a vote that was cast between them', async () => {
  const { ann, bob, pizza, message, tab, comeBack } = await editingOffline()
  await pizza.patch(ann, { [ann.id]: '1' })
  await comeBack()
  await tab.total()
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await tab.editor().press('End')
  await tab.page.keyboard.type(' one')
  await tab.vote('2 pizzas')
  await tab.editor().press('End')
  await tab.page.keyboard.type(' two!')
  await tab.page.keyboard.press('Backspace')
  await ann.must('DELETE', pizza.postPath)
  await tab.context.setOffline(false)

  await expect
    .poll(tab.alerts)
    .toBe('1 change of yours to a gadget could not be kept. That gadget is not in this wave.')
  await expect.poll(() => message.text()).toBe('Pizza one two')
  await tab.editor().press('End')
  await tab.page.keyboard.type(' three')
  await expect.poll(() => message.read()).toMatchObject({ text: 'Pizza one two three', author: bob.id })
})

test.each([
  ['Viewers cannot make changes.', ({ wave, bob }) => wave.setRole(bob, 'viewer')],
  ['That message is not in this wave.', ({ ann, message }) => ann.must('DELETE', message.path)],
  [
    'The message was replaced meanwhile.',
    ({ ann, message }) => ann.must('PUT', message.path, { text: 'Pasta' }),
  ],
])('an edit that cannot be kept is handed back: %s', async (reason, meanwhile) => {
  const scene = await editingOffline()
  const { wave, tab, comeBack } = scene
  await tab.page.keyboard.type(' with my words')
  await meanwhile(scene)
  await comeBack()
  expect(await tab.alerts()).toBe(`1 change of yours to a message could not be kept. ${reason}`)
  expect(await tab.page.getByLabel('What you had written').inputValue()).toBe('Pizza with my words')
  await expect.poll(tab.messages).not.toContain('Pizza with my words')
  expect(await wave.texts()).not.toContain('Pizza with my words')
})

test('messages posted offline go once and in order, even without the editor, and a refused one comes back as a draft', async () => {
  const { wave, bob } = await party()
  const tab = await visit(wave, bob)
  await tab.total()
  await tab.context.setOffline(true)
  async function post(text) {
    await tab.press('Write a message')
    await tab.page.getByLabel('Message, as plain text').fill(text)
    await tab.press('Post')
    await tab.card(text).getByText('Sent when you are back online').waitFor()
  }
  for (const text of ['One', 'Two']) await post(text)
  // The server takes the first, and its answer is lost.
  await tab.page.route(
    /messages$/,
    async (route) => {
      await bob.must('POST', `${wave.path}/messages`, route.request().postDataJSON())
      await route.abort()
    },
    { times: 1 },
  )
  await tab.context.setOffline(false)
  await expect.poll(wave.texts).toEqual(['One', 'Two'])
  await expect.poll(tab.status).toBe('Saved')

  await tab.context.setOffline(true)
  await post('Three')
  await wave.setRole(bob, 'viewer')
  await tab.context.setOffline(false)
  await expect.poll(tab.alerts).toMatch(/^This was not posted. That needs the role contributor/)
  expect([await tab.card('Three').count(), await wave.texts()]).toEqual([1, ['One', 'Two']])
})
