import { once } from 'node:events'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { churn, untilSwept } from '../support/churn.ts'
import { frame, joined, rawClient, updateFrom } from '../support/clients.ts'
import { cluster } from '../support/cluster.ts'
import { call, party } from '../support/people.ts'
import { query } from '../support/services.ts'

/** A party made through one node, and the same wave as the other serves it. */
async function twoNodes(flags = undefined) {
  const nodes = await cluster({ flags })
  const [here, there] = nodes.nodes
  const setup = await party({ server: here })
  const far = { ...setup.wave, server: there }
  const ask = (who, method, path, body = undefined) => call(there, method, path, { token: who.token, body })
  const page = (wave, who) => rawClient(wave, who, { query: `token=${who.token}&notices=1` })
  return { ...nodes, ...setup, there, far, ask, page }
}

const told = (client, type) => client.notices.filter((notice) => notice.type === type)
const whoIsHere = (client) =>
  client.notices.reduce(
    (here, { here: all, arrived = [], left = [] }) =>
      [...new Set([...(all ?? here), ...arrived])].filter((id) => !left.includes(id)),
    [],
  )

test('writes, presence, broadcasts, private state, the inbox and search all cross between nodes', async () => {
  const { nodes, wave, far, there, ann, bob, pizza, board, ask, page } = await twoNodes()
  const hers = await joined(wave, ann)
  hers.provider.awareness.setLocalState({ cursor: 1 })
  const [herPage, his, hisPage] = [await page(wave, ann), await joined(far, bob), await page(far, bob)]
  his.provider.awareness.setLocalState({ user: { name: 'Ann' } })
  his.set(pizza, bob.id, '2')
  await expect.poll(() => hers.state(pizza)).toEqual({ [bob.id]: '2' })
  await expect
    .poll(() => [hers.present(), his.present(), whoIsHere(herPage).length])
    .toEqual([['Bob'], ['Ann', 'Ann'], 2])
  expect(told(herPage, 'clients').flatMap(({ clients }) => clients)).toContainEqual([
    bob.id,
    [his.doc.clientID],
  ])

  hisPage.socket.send(frame(102, board.id, '"wave"'))
  await bob.must('PATCH', board.privatePath, { mine: 'yes' })
  await expect
    .poll(() => [told(herPage, 'broadcasts')[0]?.items, told(hisPage, 'private').length])
    .toEqual([[[board.id, bob.id, '"wave"']], 1])

  const inbox = new WebSocket(`${there.url.replace('http', 'ws')}/sync/inbox?token=${bob.token}`)
  onTestFinished(() => inbox.terminate())
  await once(inbox, 'message')
  const [rung, { id }] = [once(inbox, 'message'), await wave.post(ann, 'Margherita for all')]
  expect((await ask(bob, 'GET', 'search?q=margherita')).body.items).toMatchObject([{ postId: id }])
  await rung
  await expect
    .poll(() => told(hisPage, 'activity').flatMap(({ posts }) => posts.map((post) => post.id)))
    .toContain(id)

  await nodes[1].kill('SIGKILL')
  await expect.poll(() => [hers.present(), whoIsHere(herPage)]).toEqual([[], [ann.id]])
})

test('even without Redis, a role, a removal and a sign-out count at the other node, and it reads what was saved', async () => {
  const { redis, wave, far, ann, bob, board, ask } = await twoNodes()
  const [cy, di] = [await wave.admit('Cy'), await wave.admit('Di')]
  const [demoted, removed, signedOut] = await Promise.all([bob, cy, di].map((who) => rawClient(far, who)))
  await redis.stop()

  await wave.setRole(bob, 'viewer')
  expect(await demoted.set(board, 'late', 'write')).toMatchObject({ code: 4403 })
  await wave.remove(cy)
  await board.patch(ann, { secret: 'after Cy' })
  expect((await ask(ann, 'GET', board.path)).body).toEqual({ secret: 'after Cy' })
  expect([(await removed.closed).code, removed.doc.getMap(board.root).size]).toEqual([4404, 0])
  await di.must('DELETE', `me/devices/${(await di.must('GET', 'me/devices')).items[0].id}`)
  expect((await signedOut.closed).code).toBe(4401)
})

test("the gate judges in the log's order: of two racing for one client id or the last of a limit, one wins", async () => {
  const { wave, far, ann, bob, board } = await twoNodes(['--no-rate-limits', '--max-state', '1KiB'])
  for (let round = 1; round <= 10; round++) {
    const clients = [await rawClient(wave, ann), await rawClient(far, bob)]
    const isForId = round % 2 === 0
    const updates = clients.map(({ doc }, index) => {
      if (isForId) doc.clientID = round
      return updateFrom(doc, () =>
        doc.getMap(board.root).set(`${round}/${index}`, isForId ? 'x' : 'x'.repeat(600)),
      )
    })
    const outcomes = await Promise.all(clients.map((client, index) => client.send(updates[index])))
    const keys = Object.keys(await board.state())
    expect(keys).toHaveLength(1)
    if (!isForId) expect(outcomes.map(({ code = 0 }) => code).sort()).toEqual([0, 4413])
    await board.patch(ann, { [keys[0]]: null })
  }
})

test('a round is closed at one node while answers come at the other, and an erasure leaves no trace at either', async () => {
  const { database, wave, far, ann, board, ask } = await twoNodes()
  const rounds = `${board.postPath}/rounds`
  const voters = await Promise.all(Array.from({ length: 12 }, (_, index) => wave.admit(`Voter ${index}`)))
  await ann.must('POST', rounds, { reveal: 'tally' })
  const answers = voters.map((voter) =>
    ask(voter, 'PUT', `${rounds}/1/answer`, { reveal: 'tally', choices: ['yes'] }),
  )
  await answers[0]
  await ann.must('POST', `${rounds}/1/close`)
  const taken = (await Promise.all(answers)).filter(({ status }) => status === 204)
  expect((await ask(ann, 'GET', rounds)).body.items[0].tally).toEqual({ yes: taken.length })

  await rawClient(far, ann)
  await board.patch(ann, { hunter2: 'hunter2' })
  await ann.must('POST', `${board.postPath}/erase`)
  const downloaded = []
  const newcomer = await rawClient(far, ann, { handshake: false })
  newcomer.socket.on('message', (bytes) => downloaded.push(String(bytes))).send(frame(0, 0, Uint8Array.of(0)))
  await newcomer.outcome()
  const { rows } = await query(
    database,
    "select encode(bytes, 'escape') as text from log union all select encode(bytes, 'escape') from snapshots",
  )
  expect(
    [downloaded, rows.map(({ text }) => text)].map((texts) => [
      texts.join().includes('erased'),
      texts.join().includes('hunter2'),
    ]),
  ).toEqual([
    [true, false],
    [true, false],
  ])
})

test('a sweep at one node is made at the other too, whose clients go on', async () => {
  const { wave, far, ann, bob, board } = await twoNodes()
  const his = await joined(far, bob)
  const { state } = await churn(wave, [ann, bob], board)
  for (const each of [wave, far]) await untilSwept(each, ann)
  const hers = await joined(wave, ann)
  his.set(board, 'a', 'his')
  await expect.poll(() => hers.state(board)).toEqual({ ...state, a: 'his' })
})
