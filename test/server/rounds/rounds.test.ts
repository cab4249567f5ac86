import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test, vi } from 'vitest'
import { Log } from '../../../server/storage/tables/log/log.ts'
import { rawClient } from '../../support/clients.ts'
import { call, knownWave, party, person } from '../../support/people.ts'
import { unzipped } from '../../support/zip.ts'

async function ballot(reveal, options = {}) {
  const setup = await party(options)
  const path = `${setup.board.postPath}/rounds`
  await setup.ann.must('POST', path, { reveal })
  return {
    ...setup,
    path,
    answer: (who, choices, terms = reveal, number = 1) =>
      who.try('PUT', `${path}/${number}/answer`, { reveal: terms, choices }),
    close: (who, number = 1) => who.try('POST', `${path}/${number}/close`),
    seenBy: async (who) => (await who.must('GET', path)).items.at(-1),
  }
}

test('a sealed answer is in no frame, state, history, export, publication or log, and only its writer reads it', async () => {
  const { server, wave, ann, bob, board, answer, close, seenBy } = await ballot('names')
  const frames = []
  const { socket, outcome } = await rawClient(wave, ann, { query: `token=${ann.token}&notices=1` })
  socket.on('message', (bytes) => frames.push(String(bytes)))
  await answer(bob, ['second thoughts'])
  await answer(bob, ['anchovies'])
  await outcome()

  const { code } = await ann.must('POST', `${wave.path}/publications`, {})
  const allThatAnnGets = async () =>
    [
      frames,
      server.logs,
      Object.values(unzipped(await ann.must('GET', `${wave.path}/export`))).map((file) =>
        String(file).replace(/"update":"(.*)"/g, (_, update) => atob(update)),
      ),
      JSON.stringify([
        await seenBy(ann),
        await ann.must('GET', board.privatePath),
        await ann.must('GET', `${board.postPath}/entries?at=${await wave.version()}`),
        (await call(server, 'GET', `published/${code}`)).body,
      ]),
    ].join()
  expect(await seenBy(ann)).toEqual({ number: 1, reveal: 'names', isOpen: true, answered: [bob.id] })
  expect((await seenBy(bob)).mine).toEqual(['anchovies'])
  expect(await allThatAnnGets()).not.toMatch(/anchovies|second thoughts/)
  expect(await wave.changes()).toHaveLength(2)

  expect((await close(bob)).status).toBe(403)
  await close(ann)
  expect(await seenBy(ann)).toMatchObject({
    isOpen: false,
    answers: { [bob.id]: ['anchovies'] },
    tally: { anchovies: 1 },
  })
  expect((await allThatAnnGets()).match(/anchovies|second thoughts/g)).toContain('anchovies')
  expect(await allThatAnnGets()).not.toContain('second thoughts')
})

test('a tally survives a restart, counts those who have left, and leaves on disk nothing that ties a name to a choice', async () => {
  // Always on SQLite, whose files it reads.
  const { server, wave, ann, bob, board, answer, close, seenBy } = await ballot('tally', {
    databaseUrl: undefined,
  })
  const [cy, di] = [await wave.admit('Cy'), await wave.admit('Di')]
  await Promise.all([answer(bob, ['ham', 'egg', 'ham']), answer(cy, ['ham']), answer(di, ['kale'])])
  await answer(di, null)
  await wave.remove(cy)
  await server.restart()
  await close(ann)
  expect(await seenBy(bob)).toEqual({
    number: 1,
    reveal: 'tally',
    isOpen: false,
    answered: [bob.id, cy.id].sort(),
    tally: { egg: 1, ham: 2 },
  })
  expect([await bob.must('GET', board.privatePath), await board.state()]).toEqual([{}, {}])

  await server.stop()
  const disk = readdirSync(server.data)
    .map((file) => readFileSync(join(server.data, file), 'latin1'))
    .join()
  expect([/round:1:tally:0/.test(disk), /round:1:tally",|kale/.test(disk)]).toEqual([true, false])
})

test('an answer counts only in the open round, under the terms that its writer saw', async () => {
  const { wave, ann, bob, path, answer, close } = await ballot('names')
  const statusOf = async (request) => (await request).status
  expect(await statusOf(answer(bob, ['a'], 'tally'))).toBe(409)
  expect(await statusOf(answer(bob, ['a'], 'names', 2))).toBe(409)
  expect(await statusOf(answer(await wave.admit('Vi', 'viewer'), ['a']))).toBe(403)
  expect((await answer(bob, ['a'.repeat(2000)])).body.detail).toContain('limit of 2,000 characters')
  expect(await statusOf(ann.try('POST', path, { reveal: 'tally' }))).toBe(409)
  await close(ann)
  expect([await statusOf(answer(bob, ['a'])), await statusOf(close(ann))]).toEqual([409, 409])
  expect(await ann.must('POST', path, { reveal: 'tally' })).toEqual({ number: 2 })
})

test('not even an owner can change the terms, by a delta, a hand-made client, a restore or another package', async () => {
  const { wave, ann, bob, board, pizza, answer, seenBy } = await ballot('tally')
  await answer(bob, ['secret'])
  const forged = { '\0round:1': 'open names' }
  expect((await board.patch(ann, forged)).status).toBe(403)
  expect(await (await rawClient(wave, ann)).set(board, '\0round:1', 'open names')).toMatchObject({
    code: 4403,
  })
  expect(await (await rawClient(wave, ann)).edit(board, (map) => map.clear())).toMatchObject({ code: 4403 })
  await ann.must('POST', `${board.postPath}/restore`, { version: 2 })
  const move = await ann.try('PATCH', board.postPath, { gadget: 'pizza-vote', confirm: true })
  expect([move.status, move.body.detail]).toEqual([409, 'A sealed round is open, so close it first.'])
  expect((await bob.try('PATCH', pizza.privatePath, { '\0round:1:tally': '["x"]' })).status).toBe(409)
  expect(await seenBy(ann)).toEqual({ number: 1, reveal: 'tally', isOpen: true, answered: [bob.id] })
})

test('each answer that races the close is either counted or refused', async () => {
  const { wave, ann, answer, close, seenBy } = await ballot('tally')
  const voters = await Promise.all(Array.from({ length: 12 }, (_, index) => wave.admit(`Voter ${index}`)))
  await answer(ann, ['yes'])
  const requests = voters.map((voter, index) =>
    index === 6 ? close(ann).then(() => ({})) : answer(voter, ['yes']),
  )
  const taken = (await Promise.all(requests)).filter(({ status }) => status === 204)
  expect((await seenBy(ann)).tally).toEqual({ yes: taken.length + 1 })
})

test('an answer that could not be announced is not counted', async () => {
  const { ann, bob, answer, close, seenBy } = await ballot('tally')
  vi.spyOn(Log.prototype, 'append').mockRejectedValueOnce(new Error('The disk is full.'))
  expect((await answer(bob, ['yes'])).status).toBe(503)
  await close(ann)
  expect(await seenBy(ann)).toMatchObject({ answered: [], tally: {} })
})

test("an imported answer does not pass for a local person's", async () => {
  const { server, wave, ann, bob, board, answer, close } = await ballot('names')
  await answer(bob, ['anchovies'])
  await close(ann)
  const cy = await person(server, 'Cy')
  const copy = knownWave(
    server,
    cy,
    (await cy.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))).id,
  )
  await bob.must('POST', `invites/${(await copy.invite('contributor')).code}/accept`)
  const [round] = (await bob.must('GET', `${copy.instance(board).postPath}/rounds`)).items
  expect([round.mine, Object.values(round.answers)]).toEqual([undefined, [['anchovies']]])
})

test('an export shows the result of a closed round, and in its import nobody has answered an open one', async () => {
  const { server, wave, ann, bob, board, path, answer, close } = await ballot('tally')
  await answer(bob, ['<ham>'])
  await close(ann)
  await ann.must('POST', path, { reveal: 'names' })
  await answer(bob, ['egg'], 'names', 2)
  const zip = await ann.must('GET', `${wave.path}/export`)
  expect(String(unzipped(zip)['index.html'])).toMatch(
    /Round 1<.*<th>&\S+;ham&\S+;<td>1.*Round 2, still sealed/,
  )
  const copy = knownWave(server, ann, (await ann.must('POST', 'waves/import', zip)).id)
  const { items } = await ann.must('GET', `${copy.instance(board).postPath}/rounds`)
  expect(items.map(({ answered }) => answered.length)).toEqual([1, 0])
})
