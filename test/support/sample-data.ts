// Sample data of every kind that a server stores, for tests of backups, restores and upgrades.
import { expect } from 'vitest'
import { newWebhookSecret } from '../../server/features/robots/signature.ts'
import { rawClient } from './clients.ts'
import { call, party } from './people.ts'
import { PNG } from './rich-text.ts'

async function answerTo(server, { path, token }) {
  const { status, body } = await call(server, 'GET', path, { token })
  return { status, body: Buffer.isBuffer(body) ? body.toString('base64') : body }
}

/** Writes an identity, an admin and a webhook straight to the store. That needs no provider, and sends no webhook. */
async function addAccounts({ server: { store }, wave, ann, bob }) {
  const identity = { issuer: 'https://id.example.org/', subject: 'bob', email: 'bob@example.org' }
  await store.identities.attach(bob.id, identity)
  await store.accountStatuses.set(ann.id, { is_admin: 1 })
  const webhook = { url: 'https://robots.example.org/pizza', secret: newWebhookSecret() }
  const robot = await store.robots.create(wave.id, {
    name: 'Robbie',
    role: 'editor',
    madeBy: ann.id,
    webhook,
  })
  const cat = await wave.admit('Cat')
  await store.robots.webhooks.noteJoins()
  await ann.must('PATCH', `admin/people/${bob.id}`, { quota: { waves: 3, storage: 5 * 2 ** 30 } })
  await ann.must('PATCH', `admin/people/${cat.id}`, { isBlocked: true })
  return { robot, cat }
}

/** Fills a server through its API. `recording` holds some GET requests with their answers, for `expectSampleData`. */
export async function addSampleData(server) {
  const scene = await party({ server })
  const { wave, ann, bob, pizza, board } = scene
  const { robot, cat } = await addAccounts(scene)
  const message = await wave.post(ann, 'Pizza at **eight**, für alle 🍕')
  const before = await wave.version()
  await wave.post(bob, 'With anchovies', message)
  await ann.must('PUT', message.path, { text: 'Pizza at **nine**, für alle 🍕' })
  const picture = await wave.attach(ann, 'oven.png', PNG)
  const empty = await wave.attach(ann, 'empty.txt', '')
  await bob.must('PATCH', pizza.path, { [bob.id]: '2' })
  const voted = await wave.version()
  await (await rawClient(wave, bob)).set(pizza, bob.id, '3')
  await bob.must('PATCH', board.path, { 'nul\u0000key': '007', number: '1e3' })
  await bob.must('PATCH', board.privatePath, { note: 'Only mine' })
  const rounds = `${board.postPath}/rounds`
  await ann.must('POST', rounds, { reveal: 'names' })
  await bob.must('PUT', `${rounds}/1/answer`, { reveal: 'names', choices: ['olives'] })
  const { code } = await ann.must('POST', `${wave.path}/publications`, {})
  await expect.poll(async () => (await ann.must('GET', 'search?q=nine')).items).toHaveLength(1)
  const { instances } = await ann.must('GET', wave.path)

  const pathsForAnn = [
    wave.path,
    `${wave.path}/messages`,
    `${wave.path}/history`,
    `${message.path}?at=${before}`,
    `${wave.path}/attachments/${picture.id}`,
    `${wave.path}/attachments/${empty.id}`,
    pizza.path,
    `${pizza.path}?at=${voted}`,
    board.path,
    'search?q=anchovies',
    `${wave.path}/robots`,
    'admin/people?q=example.org',
    `admin/people?q=${cat.id}`,
    'admin/audit',
  ]
  const requests = [
    ...pathsForAnn.map((path) => ({ path, token: ann.token })),
    ...[rounds, board.privatePath].map((path) => ({ path, token: bob.token })),
    { path: 'me', token: robot.token },
    { path: `published/${code}`, token: undefined },
  ]
  const answers = await Promise.all(
    requests.map(async (each) => ({ ...each, ...(await answerTo(server, each)) })),
  )
  expect(answers.filter(({ status }) => status !== 200)).toEqual([])
  const frame = instances.find(({ id }) => id === board.id).frame
  const recording = { answers, frame, token: ann.token, wavePath: wave.path, statePath: board.path }
  return { ...scene, recording }
}

/** Checks that a server gives the recorded answers, to which it may add fields, and that it still takes writes. */
export async function expectSampleData(server, { answers, frame, token, wavePath, statePath }) {
  for (const { status, body, ...request } of answers) {
    const expected = JSON.parse(
      JSON.stringify({ status, body }, (key, value) => (key === 'frame' ? undefined : value)),
    )
    expect(await answerTo(server, request), request.path).toMatchObject(expected)
  }
  expect(await (await fetch(`${server.url}/${frame}`)).text()).toContain('<title>Board</title>')
  expect(await server.store.robots.webhooks.due()).toHaveLength(1)

  const ask = async (method, path, body = undefined) =>
    (await call(server, method, path, { token, body })).body
  await ask('PATCH', statePath, { number: '2' })
  await ask('POST', `${wavePath}/messages`, { text: 'And artichokes' })
  expect(await ask('GET', statePath)).toMatchObject({ number: '2' })
  await expect.poll(async () => (await ask('GET', 'search?q=artichokes')).items).toHaveLength(1)
}
