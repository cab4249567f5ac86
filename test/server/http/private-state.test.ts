import { expect, test } from 'vitest'
import { rawClient } from '../../support/clients.ts'
import { party, person } from '../../support/people.ts'

test("private state is its writer's alone: not the owner's, the document's or the history's", async () => {
  const { server, wave, ann, board, pizza } = await party()
  const vic = await wave.admit('Vic', 'viewer')
  const [anns, vics] = await Promise.all(
    [ann, vic].map((who) => rawClient(wave, who, { query: `token=${who.token}&notices` })),
  )
  const entries = [
    ['__proto__', 'a\0b'],
    ['hand', 'secret'],
  ]
  await vic.must('PATCH', board.privatePath, Object.fromEntries([...entries, ['gone', '1']]))
  await vic.must('PATCH', board.privatePath, { gone: null })

  await Promise.all([anns.outcome(), vics.outcome()])
  const told = ({ notices }) => notices.filter(({ type }) => type === 'private').length
  expect([told(vics), told(anns)]).toEqual([2, 0])
  expect([await ann.must('GET', board.privatePath), await vic.must('GET', pizza.privatePath)]).toEqual([
    {},
    {},
  ])
  expect([await board.state(), await wave.changes(), anns.doc.getMap(board.root).size]).toEqual([{}, [], 0])
  expect((await (await person(server, 'Stranger')).try('GET', board.privatePath)).status).toBe(404)

  await server.restart()
  expect(Object.entries(await vic.must('GET', board.privatePath))).toEqual(entries)
})

test('a change past the limit is refused whole', async () => {
  const { bob, board } = await party()
  await bob.must('PATCH', board.privatePath, { a: 'x'.repeat(600_000) })
  const { body } = await bob.try('PATCH', board.privatePath, { small: '1', b: 'x'.repeat(600_000) })
  expect(body).toMatchObject({ status: 413, detail: 'That is over the private state limit of 1 MiB.' })
  expect(Object.keys(await bob.must('GET', board.privatePath))).toEqual(['a'])
})
