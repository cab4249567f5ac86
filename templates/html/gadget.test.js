import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'

test('a clap made offline counts after reconnecting', async () => {
  const wave = simulate(new URL('.', import.meta.url))
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  const annsPage = await ann.open()
  const bobsPage = await bob.open()

  bob.goOffline()
  annsPage.querySelector('button').click()
  bobsPage.querySelector('button').click()
  await wave.settle()
  expect(annsPage.querySelector('output').textContent).toBe('1')

  bob.goOnline()
  await wave.settle()
  expect(annsPage.querySelector('output').textContent).toBe('2')
})
