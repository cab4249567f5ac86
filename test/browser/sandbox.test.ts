import { expect, test } from 'vitest'
import { onLan, openTab, visit } from '../support/browser.ts'
import { tryEverything } from '../support/escapes.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'

test('a gadget reaches its own files and nothing else, in its frame and opened alone', async () => {
  const { wave, bob, board } = await party()
  const elsewhere = await otherSite()
  const tab = await visit(wave, bob)
  expect(await tab.inFrame(board, tryEverything, elsewhere.url)).toEqual(['null', 'ownFile'])

  const alone = await openTab(tab.context, await tab.frameOf(board).evaluate(({ src }) => src))
  expect(await alone.page.evaluate(tryEverything, elsewhere.url)).toEqual(['null', 'ownFile'])

  await tab.inFrame(board, (url) => void setTimeout(() => location.assign(url)), elsewhere.url)
  await expect.poll(tab.alerts).toBe('This gadget did not start.')
  expect(elsewhere.requests).toEqual([])
})

test('a frame that makes its own port and messages still reaches only its own instance', async () => {
  const { wave, bob, pizza, board } = await party()
  const tab = await visit(wave, bob)
  await tab.inFrame(
    board,
    ([instanceId, key]) => {
      const { port1, port2 } = new MessageChannel()
      parent.postMessage('wavehost:hello', '*', [port2])
      for (const junk of [null, 5, { type: 'delta' }, { type: 'height', pixels: 1e99 }])
        port1.postMessage(junk)
      port1.postMessage({ type: 'delta', id: 1, instanceId, delta: [[key, '4']] })
    },
    [pizza.id, bob.id],
  )
  await expect.poll(board.state).toEqual({ [bob.id]: '4' })
  expect(await pizza.state()).toEqual({})
})

test("another site on the same host cannot use a visitor's cookie", async () => {
  const { server, wave, ann } = await party()
  const tab = await visit(wave, ann)
  // Ports do not keep cookies apart, so the browser does send ours.
  const { page } = await openTab(tab.context, onLan((await otherSite()).url))
  const closeCode = await page.evaluate(
    async ([url, waveId]) => {
      await fetch(`${url}/api/waves`, {
        method: 'POST',
        mode: 'no-cors',
        credentials: 'include',
        body: '{"title": "Forged"}',
      }).catch(() => {})
      const socket = new WebSocket(`${url.replace('http', 'ws')}/sync/${waveId}`)
      return new Promise((resolve) => socket.addEventListener('close', ({ code }) => resolve(code)))
    },
    [onLan(server.url), wave.id],
  )
  expect([closeCode, (await ann.must('GET', 'waves')).items.length]).toEqual([4403, 1])
})
