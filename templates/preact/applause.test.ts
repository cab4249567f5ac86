import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { applauseOf } from './applause.ts'

test('a clap made offline counts after reconnecting', async () => {
  const wave = simulate(new URL('.', import.meta.url))
  const [ann, bob] = [wave.join('Ann'), wave.join('Bob')]
  const [hers, his] = [applauseOf(ann.gadget), applauseOf(bob.gadget)]

  bob.goOffline()
  void his.clap()
  await hers.clap()
  expect(hers.total()).toBe(1)

  bob.goOnline()
  await wave.settle()
  expect(hers.total()).toBe(2)
})
