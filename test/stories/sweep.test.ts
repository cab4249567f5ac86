import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { churn, untilSwept } from '../support/churn.ts'
import { party } from '../support/people.ts'

test('what someone wrote offline is kept, though what it replaced has been swept away', async () => {
  const { server, wave, ann, bob, board } = await party()
  for (const writer of [ann, bob]) await board.patch(writer, { a: 'old' })
  const tab = await visit(wave, await wave.admit('Cy'))
  const stateInFrame = () => tab.inFrame(board, () => globalThis.wave.getState()?.get('a'))
  await expect.poll(stateInFrame).toBe('old')
  await tab.context.setOffline(true)
  await expect.poll(tab.status).toBe('Offline')
  await tab.inFrame(board, () => void globalThis.wave.getState().submitDelta({ a: 'offline', mine: 'too' }))

  // Or the sweep would wait for the socket that has fallen silent.
  await server.restart()
  const { state } = await churn(wave, [ann, bob], board)
  await untilSwept(wave, ann)
  await tab.context.setOffline(false)
  await expect.poll(board.state).toEqual({ ...state, a: 'offline', mine: 'too' })
  await expect.poll(async () => [await tab.status(), await stateInFrame()]).toEqual(['Saved', 'offline'])
  expect(await tab.alerts()).toBe('')
})
