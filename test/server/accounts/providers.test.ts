import { generateKeyPairSync } from 'node:crypto'
import { Command } from 'commander'
import { expect, test } from 'vitest'
import { exclusionFrom, parseAudience } from '../../../server/auth/audience.ts'
import { addSettings, readSettings } from '../../../server/settings.ts'
import { cookieClient } from '../../support/identity-provider.ts'
import { mockProvider } from '../../support/mock-provider.ts'
import { serverInProcess } from '../../support/server.ts'

const accountsFor = (flags) =>
  readSettings(addSettings(new Command()).parse(flags, { from: 'user' }), {}).accounts
const ANN = { email: 'ann@example.org', email_verified: true }

async function serverWith(quirks, flags = []) {
  const provider = await mockProvider(quirks)
  const server = await serverInProcess({ flags: [...provider.flags, ...flags] })
  const signIn = (account = { token: ANN }) => cookieClient(server, provider).signIn(account)
  /** "allowed", or what the person is told after the rule, which the log must hold too. */
  async function verdictOn(person) {
    const { status, body } = await person.try('POST', 'waves', { title: 'Mine' })
    if (status === 201) return 'allowed'
    const reason = body.detail.split('can create waves. ')[1]
    expect(JSON.parse(server.logs.at(-1))).toMatchObject({ participantId: person.id, reason })
    return reason
  }
  const verdict = async (token, userinfo = {}) => verdictOn(await signIn({ token, userinfo }))
  return { provider, server, signIn, verdict, verdictOn }
}

test('an id and secret with - . _ ~ pass at the first try, whether or not the provider decodes them', async () => {
  const { provider, signIn } = await serverWith({})
  await signIn()
  provider.decodes = true
  await signIn()
  expect(provider.tokenRequests).toBe(2)
})

test('a secret that needs escapes passes however the provider reads it', async () => {
  const { provider, signIn } = await serverWith({ secret: 'a+b/c= d:%é' })
  const both = ['client_secret_basic', 'client_secret_post']
  for (const quirks of [
    { decodes: true },
    { decodes: false },
    { methods: both },
    { methods: both, decodes: true, registeredMethod: 'client_secret_post' },
    { methods: ['client_secret_post'] },
  ]) {
    Object.assign(provider, quirks)
    expect(await (await signIn()).must('GET', 'me')).toMatchObject({ isSignedIn: true })
  }
})

test('the log has the provider’s error, without the secrets that it quotes', async () => {
  const { provider, server, signIn } = await serverWith({ secret: 'the old+secret' })
  provider.secret = 'rotated'
  await expect(signIn()).rejects.toThrow('check --oidc-client-id and --oidc-client-secret')
  expect(server.logs.map((line) => JSON.parse(line))).toMatchObject([
    { status: 401, error: 'invalid_client', description: 'No such client, given […], Basic […] and […]' },
  ])
})

test('where the issuer is not quite the provider’s, the log has the right one', async () => {
  const { provider, server, signIn } = await serverWith({})
  provider.metadata = { issuer: `${provider.issuer}/application/o/waves/` }
  await expect(signIn()).rejects.toThrow('check its log and --oidc-issuer')
  expect(server.logs.join()).toContain(`issuer is ${provider.metadata.issuer}`)
})

test('a token signed with the client secret passes, and one with a wrong signature or none does not', async () => {
  const { provider, signIn } = await serverWith({ alg: 'HS256' })
  await signIn()
  provider.signingKey = 'another secret'
  await expect(signIn()).rejects.toThrow('cannot be trusted. It is signed by HS256')
  provider.alg = 'ES256'
  provider.signingKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey
  await expect(signIn()).rejects.toThrow('not signed with one of the provider’s keys')
  provider.alg = 'none'
  await expect(signIn()).rejects.toThrow('cannot be used')
})

test('at Google, a domain counts only for an account that the domain manages', async () => {
  const { server, verdict } = await serverWith({ id: '407-abc.apps.googleusercontent.com' }, [
    '--who-may-create',
    'example.org,gmail.com',
  ])
  expect(await verdict(ANN)).toContain('personal account')
  // So `admin grant ann@example.org` cannot pick that account.
  expect(await server.store.identities.withEmail(ANN.email)).toEqual([])
  expect(await verdict({ ...ANN, hd: 'Example.org' })).toBe('allowed')
  expect(await verdict({ ...ANN, hd: 'example.net' })).toContain('belongs to "example.net"')
  expect(await verdict({ ...ANN, email: 'ann@gmail.com' })).toBe('allowed')
})

test('an email counts if either claim vouches for it, and otherwise the person and the log are told why not', async () => {
  const { server, signIn, verdict } = await serverWith({}, ['--who-may-create', 'example.org'])
  const { email } = ANN
  await signIn({ token: { email, email_verified: false } })
  expect(server.logs.join()).toContain('your email is not verified')
  for (const vouching of [{ xms_edov: true }, { xms_edov: '1' }, { email_verified: 'true' }])
    expect(await verdict({ email, ...vouching })).toBe('allowed')
  for (const denying of [{ xms_edov: false }, { xms_edov: '0' }, { email_verified: 'false', xms_edov: true }])
    expect(await verdict({ email, ...denying })).toBe('Example says that your email is not verified.')
  expect(await verdict({ email })).toContain('neither email_verified nor xms_edov')
  expect(await verdict({})).toContain('gave no email')
  expect(await verdict({ email }, { ...ANN, email: 'ann@example.net' })).toContain('another domain')
  expect(server.logs.join()).not.toContain('ann@')
})

test('a rule can name groups, which are read again at each sign-in', async () => {
  const rule = ['--who-may-create', 'group:Wave Makers,group:org/team', '--oidc-scope', 'groups']
  const { provider, server, signIn, verdict, verdictOn } = await serverWith({}, rule)
  expect(await verdict({ groups: 'Wave Makers' })).toBe('allowed')
  expect(provider.scope).toBe('openid email profile groups')
  expect(await verdict(ANN, { groups: ['org', 'org/team'] })).toBe('allowed')
  expect(await verdict({ groups: ['wave makers', 'org/team/sub'] })).toContain('did not list you')
  expect(await verdict(ANN)).toContain('no "groups" claim')
  expect(await verdict({ _claim_names: { groups: 'src1' } })).toContain('too many')

  const ann = await signIn({ sub: 'ann', token: { groups: ['org/team'] } })
  await signIn({ sub: 'ann', token: { groups: [] } })
  expect(await verdictOn(ann)).toContain('did not list you')

  const roles = ['--who-may-create', 'group:maker', '--oidc-groups-claim', 'realm_access.roles']
  await server.restart({ accounts: accountsFor([...provider.flags, ...roles]) })
  expect(await verdictOn(ann)).toContain('before this server asked')
  expect(await verdict({ realm_access: { roles: ['maker'] } })).toBe('allowed')
  await server.store.accountStatuses.set(ann.id, { is_admin: 1 })
  expect(await verdictOn(ann)).toBe('allowed')
})

test('someone whose claims were not kept still meets a domain rule, except at Google', () => {
  const exclusion = (rule, address) => {
    const issuer = new URL(address)
    const status = { issuer: issuer.href, email: ANN.email, claims: null }
    return exclusionFrom(parseAudience(rule), status, {
      issuer,
      clientId: 'waves',
      name: 'It',
      groupsClaim: 'groups',
    })
  }
  const again = [expect.stringContaining('sign in again')]
  expect(exclusion('example.org,group:staff', 'https://id.example.org')).toBeUndefined()
  expect(exclusion('group:staff', 'https://id.example.org')).toEqual(again)
  expect(exclusion('example.org', 'https://accounts.google.com')).toEqual(again)
})

test('a group’s name keeps its case and spaces, and in quotes its commas', () => {
  expect(parseAudience('Example.org group:A b group:/c, group:"cn=d,dc=e",invited')).toMatchObject({
    invited: true,
    domains: ['example.org'],
    groups: ['A b', '/c', 'cn=d,dc=e'],
  })
  for (const wrong of ['group:', 'anyone,group:a', 'subgroup:a']) expect(parseAudience(wrong)).toBeUndefined()
})
