import { expect, test } from 'vitest'
import { call, knownWave, party } from '../../support/people.ts'

const POLL = `<title>Poll</title><script type="application/gadget+json">
  {"writeRules": [{"keys": "question", "writers": "editors"}, {"keys": "vote:{participant}", "writers": "participant"}]}</script>`

test("a gadget's state downloads as JSON, and as CSV in which text stays text", async () => {
  const { bob, board } = await party()
  const state = {
    '=1+1': '@SUM(A1)',
    plain: 'Zoë, "2"\nlines',
    count: '12',
    zip: '01234',
    date: '1/2',
    sign: ' -3',
  }
  await board.patch(bob, state)
  const [json, csv] = [
    await bob.try('GET', `${board.path}?download=json`),
    await bob.try('GET', `${board.path}?download=csv`),
  ]
  expect([json.body, json.headers.get('content-disposition')]).toEqual([
    state,
    'attachment; filename=Board.json',
  ])
  expect(csv.headers.get('content-type')).toBe('text/csv; charset=utf-8')
  expect(`${csv.body}`.split('\r\n')).toEqual([
    '\ufeff"key","value"',
    `"'=1+1","'@SUM(A1)"`,
    '"plain","Zoë, ""2""\nlines"',
    '"count","12"',
    `"zip","'01234"`,
    `"date","'1/2"`,
    `"sign","' -3"`,
    '',
  ])
})

test("a duplicate has the messages, files and gadgets' settings, and none of the people, votes or history", async () => {
  const { server, wave, ann, bob } = await party()
  const poll = await wave.addFile(POLL)
  await poll.patch(ann, { question: 'When?', [`vote:${ann.id}`]: 'now', note: 'free' })
  const [file, removed] = [await wave.attach(ann, 'menu.txt', 'Margherita'), await wave.post(ann, 'Removed')]
  await ann.must('POST', `${wave.path}/messages`, {
    parent: removed.id,
    body: [{ type: 'attachment', attrs: file }],
  })
  await wave.post(ann, 'About the poll', poll)
  await ann.must('DELETE', removed.path)

  async function duplicate(terms) {
    const copy = knownWave(server, bob, (await bob.must('POST', `${wave.path}/copies`, terms)).id)
    const outline = await bob.must('GET', copy.path)
    return { copy, outline, poll: copy.instance(outline.instances[2]) }
  }
  const plain = await duplicate({ title: 'Next party' })
  expect(plain.outline).toMatchObject({
    title: 'Next party',
    participants: [{ id: bob.id, role: 'owner' }],
    absentees: [],
  })
  expect(await plain.copy.messages()).toMatchObject([
    { text: 'About the poll', author: bob.id, parent: plain.poll.id },
    { text: 'menu.txt', author: bob.id, parent: null },
  ])
  expect(await plain.poll.state()).toEqual({ question: 'When?' })
  expect(await (await duplicate({ withState: true })).poll.state()).toEqual({
    question: 'When?',
    note: 'free',
  })

  await ann.must('DELETE', wave.path)
  expect(`${await bob.must('GET', `${plain.copy.path}/attachments/${file.id}`)}`).toBe('Margherita')
})

test('a public link shows the present of what an owner published, and nothing else, until it is revoked', async () => {
  const { server, wave, ann, bob, pizza, board } = await party()
  await board.patch(bob, { secret: 'of the board' })
  await pizza.patch(bob, { [bob.id]: '2' })
  const message = await wave.post(bob, 'An early draft')
  await bob.must('PUT', message.path, { text: 'The plan' })
  const publish = (who, terms) => who.try('POST', `${wave.path}/publications`, terms)
  expect([
    (await publish(await wave.admit('Ed', 'editor'), {})).status,
    (await publish(ann, { gadget: pizza.id })).status,
  ]).toEqual([403, 400])

  const [whole, one] = [(await publish(ann, {})).body, (await publish(ann, { instance: pizza.id })).body]
  const read = ({ code }) => call(server, 'GET', `published/${code}`)
  const found = async (link) =>
    JSON.stringify((await read(link)).body).match(
      new RegExp(`The plan|early|of the board|Party|${wave.id}`, 'g'),
    )
  expect([await found(whole), await found(one)]).toEqual([['Party', 'The plan', 'of the board'], null])
  await pizza.patch(bob, { [bob.id]: '3' })
  expect((await read(one)).body.states).toEqual([[pizza.id, [[bob.id, '3', bob.id]]]])
  expect((await call(server, 'GET', pizza.path, { token: whole.code })).status).toBe(401)

  await ann.must('DELETE', `${wave.path}/publications/${whole.code}`)
  await ann.must('DELETE', pizza.postPath)
  expect([(await read(whole)).status, (await read(one)).status]).toEqual([404, 404])
})
