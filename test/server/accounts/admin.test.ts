import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { rawClient } from '../../support/clients.ts'
import { call, party, person, waveOf } from '../../support/people.ts'
import { wavehost } from '../../support/server.ts'
import { scratchDatabase } from '../../support/services.ts'

/** A party, and the operator's terminal beside its server. */
async function administered() {
  const databaseUrl = process.env.TEST_POSTGRES_URL && (await scratchDatabase())
  const setup = await party({ databaseUrl })
  const location = databaseUrl ? ['--database-url', databaseUrl.href] : ['--data', setup.server.data]
  // It looks like the variable for a flag of `admin quota`, which has none.
  const env = { WAVEHOST_STORAGE: '/var/lib/wavehost' }
  return { ...setup, admin: (...words) => wavehost(['admin', ...words, ...location], { env }).exited }
}

test('the first admin comes from the command line, and blocks hold on open sockets', async () => {
  const { server, wave, ann, bob, board, admin } = await administered()
  expect((await ann.try('GET', 'admin/people')).body.detail).toContain(`wavehost admin grant ${ann.id}`)
  expect((await ann.try('PATCH', `admin/people/${ann.id}`, { isAdmin: true })).status).toBe(403)
  const code = /device#(\w+)/.exec((await admin('create', 'Olga')).stdout)[1]
  const { token, participant: olga } = (await call(server, 'POST', `device-links/${code}/accept`)).body
  const asOlga = (method, path, body = undefined) => call(server, method, `admin/${path}`, { token, body })

  const robot = await ann.must('POST', `${wave.path}/robots`, { name: 'Robbie', role: 'editor' })
  const sockets = [await rawClient(wave, ann), await rawClient(wave, robot)]
  expect(await admin('block', ann.id)).toMatchObject({ code: 0, stdout: `"Ann" (${ann.id}) is blocked.\n` })
  for (const { closed } of sockets) expect((await closed).code).toBe(4401)
  expect((await ann.try('GET', 'me')).body.detail).toBe('An admin has blocked you on this server.')
  expect((await (await rawClient(wave, ann, { handshake: false })).closed).code).toBe(4403)
  expect((await admin('people', 'ANN')).stdout).toMatch(
    new RegExp(`NAME\n${ann.id} +guest, blocked +1 +20 bytes +- +Ann\n$`),
  )
  await asOlga('PATCH', `people/${ann.id}`, { isBlocked: false })
  expect((await call(server, 'GET', 'me', { token: robot.token })).status).toBe(401)

  const { gadget, frame } = (await ann.must('GET', wave.path)).instances.find(({ id }) => id === board.id)
  const zip = await ann.must('GET', `${wave.path}/export`)
  const uses = async () =>
    [
      await fetch(`${server.url}/${frame}`),
      await ann.try('POST', `${wave.path}/gadgets`, { gadget }),
      await bob.upload('gadget.html', '<title>Board</title>'),
      await bob.try('POST', 'waves/import', zip),
    ].map(({ status }) => status)
  await asOlga('PATCH', `packages/${gadget}`, { isBlocked: true })
  expect(await uses()).toEqual([403, 403, 403, 403])
  expect((await asOlga('GET', `packages?q=${gadget}`)).body.items).toMatchObject([
    { id: gadget, instances: 1, storage: 20, isBlocked: true },
  ])
  await asOlga('PATCH', `packages/${gadget}`, { isBlocked: false })
  expect(await uses()).toEqual([200, 201, 201, 201])

  await admin('quota', bob.id, '--waves', '1')
  expect((await bob.try('POST', 'waves', { title: 'A second' })).status).toBe(413)
  expect((await asOlga('GET', `waves?q=${wave.id}`)).body.items).toMatchObject([
    { title: 'Party', owner: 'Ann', participants: 3 },
  ])
  const socket = await rawClient(wave, bob)
  await asOlga('DELETE', `waves/${wave.id}`)
  expect((await socket.closed).code).toBe(4404)
  expect((await asOlga('GET', 'storage')).body).toMatchObject({ people: 4, waves: 1 })

  expect((await asOlga('DELETE', `people/${olga.id}`)).status).toBe(409)
  expect((await asOlga('DELETE', 'people/nobody')).status).toBe(404)
  expect(
    (await asOlga('GET', 'audit')).body.items
      .map(({ actorName, action }) => `${actorName} ${action}`)
      .reverse(),
  ).toEqual([
    'null grant',
    'null block',
    'Olga unblock',
    'Olga block-package',
    'Olga unblock-package',
    'null quota',
    'Olga delete-wave',
  ])
})

test('deleting a person takes what is theirs and leaves the rest, with or without a server', async () => {
  const { server, wave, ann, bob, pizza, board, admin } = await administered()
  const cat = await wave.admit('Catriona Zed', 'editor')
  await ann.must('PATCH', 'me', { name: 'Annunziata' })
  const alone = await waveOf(server, ann, 'Annunziata’s diary')
  await ann.upload('unused.html', '<title>Annunziata’s draft</title>')
  const file = await wave.attach(ann, 'a.txt', 'Annunziata’s file')
  const { code } = await wave.invite('viewer')
  await wave.post(bob, 'Bob’s reply', await wave.post(ann, 'Annunziata’s message'))
  await wave.post(cat, 'Catriona’s message')
  for (const who of [ann, bob]) await pizza.patch(who, { [who.id]: '2' })
  await board.patch(ann, { shared: 'stays' })
  await ann.must('PATCH', board.privatePath, { note: 'Annunziata’s note' })
  const watcher = await rawClient(wave, bob)

  expect(await admin('delete', ann.id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('add --yes'),
  })
  expect(await admin('delete', ann.id, '--yes')).toMatchObject({ code: 0, stderr: '' })
  await expect.poll(() => watcher.doc.getMap(pizza.root).get(ann.id)).toBe(null)
  expect(await bob.must('GET', wave.path)).toMatchObject({
    participants: [
      { id: bob.id, role: 'contributor' },
      { id: cat.id, role: 'owner' },
    ],
    absentees: [{ id: ann.id, name: 'Deleted person' }],
  })
  expect((await ann.try('GET', 'me')).status).toBe(401)
  expect((await bob.try('GET', `${wave.path}/attachments/${file.id}`)).status).toBe(404)
  expect((await (await person(server, 'Dan')).try('POST', `invites/${code}/accept`)).status).toBe(404)
  expect(await server.store.waves.titleOf(alone.id)).toBeUndefined()

  await server.stop()
  expect(await admin('delete', cat.id, '--yes')).toMatchObject({ code: 0, stderr: '' })
  for (const name of readdirSync(server.data, { withFileTypes: true }).filter((each) => each.isFile()))
    expect(/annunziata|catriona/i.test(readFileSync(join(server.data, name.name), 'latin1'))).toBe(false)
  await server.restart()
  expect((await bob.must('GET', `${wave.path}/messages`)).items.flatMap(({ text }) => text || [])).toEqual([
    'Bob’s reply',
  ])
  expect([await bob.must('GET', pizza.path), await bob.must('GET', board.path)]).toEqual([
    { [bob.id]: '2' },
    { shared: 'stays' },
  ])
  expect((await bob.must('GET', wave.path)).role).toBe('owner')
})

test('a list goes on at the path in its next, as all lists do', async () => {
  const { server, ann, admin } = await administered()
  await admin('grant', ann.id)
  for (let count = 0; count < 51; count++) await person(server, 'Guest & co')
  const { items, next } = await ann.must('GET', 'admin/people?q=Guest+%26')
  expect([items.length, next]).toEqual([50, '/api/admin/people?q=Guest+%26&after=50'])
  expect(await ann.must('GET', next.replace('/api/', ''))).toEqual({ items: [expect.anything()] })
})
