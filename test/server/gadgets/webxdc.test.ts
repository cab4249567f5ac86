import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { knownWave, person } from '../../support/people.ts'
import { folderOf } from '../../support/projects.ts'
import { serverInProcess, wavehost } from '../../support/server.ts'
import { appParty, LISTENER } from '../../support/webxdc.ts'
import { unzipped, zip } from '../../support/zip.ts'

const MANIFEST = 'name = "Café poll"\nsource_code_url = "https://example.org/poll"\n'
const CLEAN = { 'index.html': LISTENER, 'manifest.toml': MANIFEST, 'icon.png': 'png' }

const payloadsOf = async (instance) =>
  Object.values(await instance.state())
    .map((json) => JSON.parse(json).payload)
    .sort()

test('an untidy package works like a clean one', async () => {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  const upload = async (files, name = 'poll.xdc') => (await ann.upload(name, zip(files))).body
  const clean = await upload(CLEAN)
  expect(clean).toMatchObject({ title: 'Café poll', picture: `gadgets/${clean.id}/icon.png`, isWebxdc: true })

  const wrapped = Object.fromEntries(Object.entries(CLEAN).map(([path, file]) => [`poll/${path}`, file]))
  expect(await upload({ ...wrapped, '__MACOSX/poll/._index.html': '' })).toEqual(clean)
  expect(await upload({ ...CLEAN, 'webxdc.js': 'window.webxdc = "a simulator"' })).toEqual(clean)
  expect(await upload(CLEAN, 'poll.zip')).toEqual(clean)
  expect(await (await fetch(`${server.url}/gadgets/${clean.id}/webxdc.js`)).text()).toBe('')

  const titleWith = async (manifest) => (await upload({ ...CLEAN, 'manifest.toml': manifest })).title
  const windows = `\ufeff${MANIFEST}min_api = 1\n[extra]\nname = "Other"\n`.replaceAll('\n', '\r\n')
  expect(await titleWith(windows)).toBe('Café poll')
  expect(await titleWith(Buffer.from(windows, 'utf16le'))).toBe('Café poll')
  for (const useless of ['name = Poll', 'name = 5', '']) expect(await titleWith(useless)).toBe('poll')
})

test('a zip or a page is an app if it loads webxdc.js, unless it says that it is a gadget', async () => {
  const ann = await person(await serverInProcess(), 'Ann')
  const isApp = async (...upload) => (await ann.upload(...upload)).body.isWebxdc
  expect(await isApp('a.html', LISTENER)).toBe(true)
  expect(await isApp('a.zip', zip({ 'a/index.html': LISTENER }), '&entry=a/index.html')).toBe(true)
  expect(await isApp('a.xdc', zip({ 'index.html': 'Hello' }))).toBe(true)
  expect(await isApp('a.zip', zip({ 'index.html': 'Hello' }))).toBeUndefined()
  expect(await isApp('a.zip', zip({ ...CLEAN, 'gadget.json': '{}' }))).toBeUndefined()
  expect(
    await isApp('a.zip', zip({ ...CLEAN, 'demo/index.html': '' }), '&entry=demo/index.html'),
  ).toBeUndefined()
})

test('a package without index.html, or a damaged one, is refused with its cause', async () => {
  const ann = await person(await serverInProcess(), 'Ann')
  const refusal = async (bytes) => {
    const { status, body } = await ann.upload('poll.xdc', bytes)
    return `${status} ${body.detail}`
  }
  expect(await refusal(zip({ 'manifest.toml': MANIFEST, 'dist/index.html': '' }))).toBe(
    '400 A webxdc app starts at index.html, and this package has none at its top, only "dist/index.html".',
  )
  expect(await refusal(zip({}))).toMatch(/^400 .*index\.html/)
  expect(await refusal(zip(CLEAN).subarray(0, 200))).toMatch(/^400 The zip is damaged/)
  expect(await refusal('<html>')).toMatch(/^400 The zip is damaged/)
  expect(await refusal('')).toBe('400 "poll.xdc" is empty.')
})

test('updates come through an export and a copy, and are no more open to change there', async () => {
  const { server, wave, ann, bob, app, send } = await appParty({ 'index.html': 'No script tag' })
  await send(bob, { payload: 1 })
  await send(ann, { payload: 2 })

  const imported = await bob.must('POST', 'waves/import', await ann.must('GET', `${wave.path}/export`))
  const there = knownWave(server, bob, imported.id)
  await ann.must('POST', `invites/${(await there.invite('editor')).code}/accept`)
  expect(await there.instance(app).state()).toEqual(await app.state())
  for (const key of Object.keys(await app.state()))
    expect((await there.instance(app).patch(bob, { [key]: null })).status).toBe(403)

  const copy = await ann.must('POST', `${wave.path}/copies`, { title: 'Again', withState: true })
  const [instance] = (await ann.must('GET', `waves/${copy.id}/flow`)).instances
  expect(await payloadsOf(knownWave(server, ann, copy.id).instance(instance))).toEqual([1, 2])
})

test('neither a restore nor another package is a way to drop updates', async () => {
  const { wave, ann, bob, app, send } = await appParty()
  await send(bob, { payload: 1 })
  const version = await wave.version()
  await send(bob, { payload: 2 })
  const restore = () => ann.try('POST', `${app.postPath}/restore`, { version })
  expect((await restore()).body.detail).toContain('cannot be put back')

  const moveTo = async (...upload) =>
    (await ann.try('PATCH', app.postPath, { gadget: (await ann.upload(...upload)).body.id, confirm: true }))
      .status
  expect(await moveTo('open.html', 'No rules')).toBe(409)
  expect(await moveTo('next.xdc', zip(CLEAN))).toBe(204)

  await ann.must('DELETE', app.postPath)
  expect((await restore()).status).toBe(200)
  expect(await payloadsOf(app)).toEqual([1, 2])
})

test('the inbox shows what an app says, and a notice stays a mention until its reader has looked', async () => {
  const { wave, ann, bob, app, send } = await appParty(CLEAN)
  const cat = await wave.admit('Cat')
  const inbox = async (who) => {
    const [{ latest, mentions }] = (await who.must('GET', 'waves')).items
    return [latest.snippet, latest.line, mentions]
  }
  const notify = { [`${bob.id}@${app.id}`]: 'Your\0turn', '*': 'A move was made' }
  await send(ann, { payload: 1, info: 'Ann moved', document: 'Game 1', summary: '1 move', notify })
  expect(await inbox(ann)).toEqual(['Café poll · Game 1 · 1 move', 'Ann moved', 0])
  expect(await inbox(bob)).toEqual(['Café poll · Game 1 · 1 move', 'Your turn', 1])
  expect(await inbox(cat)).toEqual(['Café poll · Game 1 · 1 move', 'A move was made', 1])

  await cat.must('POST', `${wave.path}/read`, { posts: { [app.id]: await wave.version() } })
  await send(ann, { payload: 2, summary: '2 moves', info: 5, notify: 'wrong' })
  expect(await inbox(bob)).toEqual(['Café poll · Game 1 · 2 moves', 'Your turn', 1])
  expect(await inbox(cat)).toEqual(['Café poll · Game 1 · 2 moves', 'Ann moved', 0])
})

test('pack makes an .xdc without the simulator, and warns of what will not work', async () => {
  const path = folderOf({
    'index.html': `${LISTENER}<script src="/main.js"></script><script src="https://cdn.example/a.js"></script>`,
    'main.js': '',
    'webxdc.js': 'window.webxdc = "a simulator"',
    'manifest.toml': 'name = Poll',
    'old.xdc': '',
  })
  const out = join(path, 'app.xdc')
  const { stdout } = await wavehost(['pack', path], { cwd: path }).exited
  expect(Object.keys(unzipped(readFileSync(out)))).toEqual(['index.html', 'main.js', 'manifest.toml'])
  expect(stdout.match(/Warning: .*/g)).toEqual([
    expect.stringContaining('manifest.toml is ignored, because of line 1.'),
    expect.stringContaining('"https://cdn.example/a.js", which the sandbox blocks'),
  ])
})
