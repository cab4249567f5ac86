import { Command } from 'commander'
import { expect, test } from 'vitest'
import { Policy } from '../../../server/auth/policy.ts'
import { addSettings, readSettings } from '../../../server/settings.ts'
import { call, party, person } from '../../support/people.ts'

const accountsFor = (flags) =>
  readSettings(addSettings(new Command()).parse(flags.split(' ').filter(Boolean), { from: 'user' }), {})
    .accounts
const PROVIDER = '--oidc-issuer https://id.example.org --oidc-client-id waves'

test('imports, copies, URLs and robots are no way round the policy', async () => {
  const elsewhere = await party()
  await elsewhere.wave.addFile('<title>Unknown here</title>')
  const foreign = await elsewhere.ann.must('GET', `${elsewhere.wave.path}/export`)
  const { server, wave, ann, bob } = await party()
  const known = await ann.must('GET', `${wave.path}/export`)
  const { token } = await ann.must('POST', `${wave.path}/robots`, { name: 'Robbie', role: 'editor' })
  const { code } = await wave.invite('viewer')
  await server.restart({
    accounts: accountsFor(`${PROVIDER} --who-may-create invited --who-may-upload signed-in`),
  })

  const outcomes = async (who) => {
    const asked = [
      ['waves', { title: 'Mine' }],
      ['waves/import', known],
      [`${wave.path}/copies`, {}],
      ['waves/import', foreign],
      ['gadgets?name=a.html', Buffer.from('<title>A</title>')],
      [`gadgets?url=${server.url}/a.xml`],
    ]
    const statuses = []
    for (const [path, body] of asked)
      statuses.push((await call(server, 'POST', path, { token: who.token, body })).status)
    return statuses
  }
  const cat = await person(server, 'Cat')
  expect(await outcomes(cat)).toEqual([403, 403, 404, 403, 403, 403])
  expect(await outcomes({ token })).toEqual([403, 403, 403, 403, 403, 403])
  await cat.must('POST', `invites/${code}/accept`)
  expect(await outcomes(cat)).toEqual([201, 201, 201, 403, 403, 403])
  expect((await bob.try('POST', 'waves/import', foreign)).body).toMatchObject({ deed: 'upload' })
  expect((await bob.must('GET', 'waves')).items).toHaveLength(1)

  await server.restart({ accounts: accountsFor(`${PROVIDER} --who-may-join example.org`) })
  expect((await ann.try('POST', `${wave.path}/robots`, { name: 'Another', role: 'viewer' })).status).toBe(403)
  expect((await bob.try('POST', `invites/${code}/accept`)).status).toBe(200)

  await server.restart({ accounts: accountsFor('--who-may-upload admins') })
  await server.store.accountStatuses.set(ann.id, { is_admin: 1 })
  expect((await bob.upload('a.html', '<title>A</title>')).body.detail).toBe(
    'On this server, only admins can upload gadgets.',
  )
  expect((await ann.upload('a.html', '<title>A</title>')).status).toBe(201)
})

test('quotas hold for requests made at once, and for copies, imports and robots', async () => {
  const { server, wave, ann, bob } = await party({
    flags: ['--quota-waves', '2', '--quota-storage', '10KiB'],
  })
  const atOnce = async (ask) => (await Promise.all([1, 2, 3, 4].map(ask))).map(({ status }) => status).sort()
  expect(await atOnce(() => bob.try('POST', 'waves', { title: 'Mine' }))).toEqual([201, 201, 413, 413])
  const file = [`${wave.path}/attachments?name=a.bin`, Buffer.alloc(4096)]
  expect(await atOnce(() => ann.try('POST', ...file))).toEqual([201, 201, 413, 413])

  const { token } = await ann.must('POST', `${wave.path}/robots`, { name: 'Robbie', role: 'editor' })
  expect((await call(server, 'POST', file[0], { token, body: file[1] })).body.detail).toContain(
    'storage quota of 10 KiB, of which 9 KiB is used',
  )
  expect((await ann.upload('big.html', ' '.repeat(4096))).status).toBe(413)
  expect((await bob.try('POST', `${wave.path}/copies`, {})).body.detail).toContain('quota of 2 waves')
  expect((await bob.try('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))).status).toBe(
    413,
  )
})

test('a wrong setting is named, and strangers’ rights are put into words', () => {
  for (const [flags, sentence] of [
    ['--who-may-create everybody', '--who-may-create must be anyone, admins, or some of'],
    ['--who-may-create anyone,invited', '"anyone,invited" is not'],
    ['--who-may-join example.org', 'add --oidc-issuer'],
    ['--who-may-upload invited', 'set --who-may-create too'],
    ['--oidc-issuer http://id.example.org --oidc-client-id a', '--oidc-issuer must be an https URL'],
    ['--oidc-issuer https://id.example.org', 'add --oidc-client-id'],
    ['--quota-storage 5GB', '--quota-storage must be a size such as 500MiB or 2GiB, and "5GB" is not'],
  ])
    expect(() => accountsFor(flags)).toThrow(sentence)

  const described = (flags) => new Policy(undefined, accountsFor(flags)).describeForStrangers().join('\n')
  expect(described('')).toContain('Anyone who can reach it can create waves and upload gadgets.')
  expect(described(`${PROVIDER} --who-may-create invited --who-may-upload example.org`)).toMatch(
    /^Strangers can neither.*verified email at example.org can upload gadgets/s,
  )
})
