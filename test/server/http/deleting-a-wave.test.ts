import { expect, test, vi } from 'vitest'
import { Waves } from '../../../server/storage/tables/waves/waves.ts'
import { rawClient } from '../../support/clients.ts'
import { call, party } from '../../support/people.ts'

test('a wave is gone for everyone before its rows are, and a start after a crash removes those', async () => {
  const { server, wave, ann, bob } = await party()
  await wave.post(bob, 'anchovies '.repeat(100))
  const [invite, link] = [
    await wave.invite('editor'),
    await ann.must('POST', `${wave.path}/publications`, {}),
  ]
  const client = await rawClient(wave, bob)

  const crash = vi.spyOn(Waves.prototype, 'deleteInParts').mockResolvedValue()
  await ann.must('DELETE', wave.path)
  crash.mockRestore()
  expect(await server.store.waves.titleOf(wave.id)).toBe('Party')
  expect(await client.closed).toMatchObject({ code: 4404 })
  const answers = await Promise.all([
    ann.try('GET', wave.path),
    bob.try('POST', `invites/${invite.code}/accept`),
    call(server, 'GET', `published/${link.code}`),
  ])
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404])
  expect((await bob.must('GET', 'search?q=anchovies')).items).toEqual([])
  await expect(server.rooms.changeRoster(wave.id, async () => {})).rejects.toMatchObject({ status: 404 })

  await server.restart()
  expect(await server.store.waves.titleOf(wave.id)).toBeUndefined()
})

test('without a crash, its rows are gone when the request is answered', async () => {
  const { server, wave, ann, bob, board } = await party()
  await wave.post(bob, 'anchovies '.repeat(100))
  await bob.must('PATCH', board.privatePath, { a: '1' })
  await bob.must('GET', 'search?q=anchovies')
  await ann.must('DELETE', wave.path)
  expect(await server.store.waves.titleOf(wave.id)).toBeUndefined()
})
