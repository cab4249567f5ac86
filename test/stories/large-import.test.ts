import { expect, test } from 'vitest'
import { rawClient } from '../support/clients.ts'
import { knownWave, party } from '../support/people.ts'

test('a version with thousands of writes imports as one version, with its playback, and loads again', async () => {
  const { server, wave, ann, bob, board } = await party()
  const keys = Object.fromEntries(Array.from({ length: 3500 }, (_, key) => [`k${key}`, `${key}`]))
  await board.patch(bob, { k1: 'old', gone: 'soon' })
  await (await rawClient(wave, bob)).edit(board, (map) => {
    for (const [key, value] of Object.entries(keys)) map.set(key, value)
    map.set('k0', 'last')
    map.delete('gone')
  })
  await wave.post(ann, '- item\n'.repeat(900))
  const { id } = await ann.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  const copy = knownWave(server, ann, id)
  const version = await wave.version()

  async function expectWhole() {
    expect([await copy.version(), await copy.texts()]).toEqual([version, await wave.texts()])
    for (const query of ['', `?at=${version}`])
      expect(await ann.must('GET', copy.instance(board).path + query)).toEqual({ ...keys, k0: 'last' })
  }
  await expectWhole()
  await server.restart()
  await expectWhole()
})
