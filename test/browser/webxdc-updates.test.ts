import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { appParty, inApp, seenIn, sendFrom, untilStored } from '../support/webxdc.ts'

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
