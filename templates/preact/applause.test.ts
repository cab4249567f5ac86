import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { applauseOf } from './applause.ts'

test('a clap made offline counts after reconnecting', async () => {
  const wave = simulate(new URL('.', import.meta.url))
  const ann = wave.join('Ann')
  const bob = wave.join('Bob')
  const hers = applauseOf(ann.gadget)
  const his = applauseOf(bob.gadget)

  bob.goOffline()
  void his.clap()
  await hers.clap()
  expect(hers.total()).toBe(1)

  bob.goOnline()
  await wave.settle()
  expect(hers.total()).toBe(2)
})
