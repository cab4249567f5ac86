import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { appParty, inApp, seenIn, untilStored } from '../support/webxdc.ts'

const sendFrom = (tab, ...payloads) =>
  inApp(tab, (payloads) => void payloads.map((payload) => webxdc.sendUpdate({ payload }, '')), payloads)

test('updates reach everyone, their sender too, and keep their serials through an offline spell and a reload', async () => {
  const { wave, ann, bob, app, send } = await appParty()
  await send(ann, { payload: 'a', info: 'Began' }, { payload: 'b' })
  await app.patch(bob, { [`update:${bob.id}:9`]: 'no update', other: '{"payload":1}' })
  const tab = await visit(wave, bob)
  expect(await inApp(tab, () => seen)).toEqual([
    { payload: 'a', info: 'Began', serial: 1, max_serial: 2 },
    { payload: 'b', serial: 2, max_serial: 2 },
  ])
  expect(await inApp(tab, () => [webxdc.selfName, webxdc.selfAddr])).toEqual(['Bob', `${bob.id}@${app.id}`])

  await expect.poll(tab.status).toBe('Saved')
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await sendFrom(tab, 'offline')
  await expect.poll(() => seenIn(tab)).toEqual(['1 a', '2 b', '4 offline'])
  await send(ann, { payload: 'meanwhile' })
  await tab.context.setOffline(false)
  const all = ['1 a', '2 b', '4 offline', '5 meanwhile']
  await expect.poll(() => seenIn(tab)).toEqual(all)
  await expect.poll(tab.status).toBe('Saved')

  await tab.page.reload()
  await expect.poll(() => seenIn(tab)).toEqual(all)
  await inApp(tab, () => localStorage.setItem('since', 4))
  await untilStored(tab, '4')
  await tab.page.reload()
  await expect.poll(() => seenIn(tab)).toEqual(['5 meanwhile'])

  // Another device has its own storage, and its own serials with it.
  expect(await seenIn(await visit(wave, bob))).toEqual(['1 a', '2 b', '3 meanwhile', '4 offline'])
})

test('two tabs that send at once agree on every serial', async () => {
  const { wave, bob } = await appParty()
  const first = await visit(wave, bob)
  const second = await first.again()
  await Promise.all([seenIn(first), seenIn(second)])
  await Promise.all([sendFrom(first, 1, 2, 3), sendFrom(second, 4, 5, 6)])
  const sorted = async (tab) => (await seenIn(tab)).sort()
  for (const tab of [first, second]) await expect.poll(() => seenIn(tab)).toHaveLength(6)
  expect(await sorted(first)).toEqual(await sorted(second))
  expect((await sorted(first)).map((line) => line[0]).join('')).toBe('123456')
})

test('an update that is too large or has no payload throws and loses nothing else, and a viewer sends nothing', async () => {
  const { wave, bob, app } = await appParty()
  const tab = await visit(wave, bob)
  const outcomes = await inApp(tab, () => {
    const most = 'é'.repeat((webxdc.sendUpdateMaxSize - '{"payload":""}'.length) / 2)
    return [{ payload: 'before' }, { payload: `${most}!` }, {}, { payload: most }, { payload: null }].map(
      (update) => {
        try {
          return webxdc.sendUpdate(update) && 'sent'
        } catch (error) {
          return error.message
        }
      },
    )
  })
  const tooLarge = 'The update has 128001 bytes, and sendUpdateMaxSize is 128000.'
  expect(outcomes).toEqual(['sent', tooLarge, expect.stringContaining('needs a payload'), 'sent', 'sent'])
  await expect.poll(async () => Object.keys(await app.state())).toHaveLength(3)

  await wave.setRole(bob, 'viewer')
  await expect.poll(() => inApp(tab, async () => (await window.wavehost.connect()).canWrite())).toBe(false)
  await sendFrom(tab, 'as a viewer')
  await wave.setRole(bob, 'contributor')
  await expect.poll(() => inApp(tab, async () => (await window.wavehost.connect()).canWrite())).toBe(true)
  await sendFrom(tab, 'after')
  await expect.poll(async () => (await seenIn(tab)).slice(2)).toEqual(['3 null', '4 after'])
  expect(await tab.alerts()).toBe('')
})
