import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { request } from 'node:http'
import { describe, expect, test, vi } from 'vitest'
import { MiB } from '../../../protocol/limits.ts'
import { party } from '../../support/people.ts'
import { zip } from '../../support/zip.ts'

const PAGE = '<!doctype html>\n<meta charset="utf-8"><title>Café &amp; crêpes – 5 €</title>'
const MANIFEST = JSON.stringify({ title: 'Ballot', writeRules: [{ keys: 'open', writers: 'owners' }] })

const windows1252 = (text) => Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1')
const utf16 = (text) => Buffer.from(text, 'utf16le')
const link = (target) => [target, { os: 3, attrs: 0o120777 * 2 ** 16 }]
const file = (server, id, path) => fetch(`${server.url}/gadgets/${id}/${path}`)

/** Changes the size that a zip's table of contents gives for its first file. */
function claimingSize(bytes, size) {
  bytes.writeUInt32LE(size, bytes.indexOf('PK\x01\x02') + 24)
  return bytes
}

/** Points the second entry of a zip's table of contents at the bytes of the first. */
function overlapping(bytes) {
  const first = bytes.indexOf('PK\x01\x02')
  const second = bytes.indexOf('PK\x01\x02', first + 4)
  bytes.copy(bytes, second + 10, first + 10, first + 28)
  bytes.writeUInt32LE(0, second + 42)
  return bytes
}

describe('files as people save them', () => {
  test.each([
    ['with a BOM', `\ufeff${PAGE}`],
    ['as UTF-16', utf16(`\ufeff${PAGE}`)],
    ['as UTF-16 without a BOM', utf16(PAGE)],
    ['as big-endian UTF-16', utf16(`\ufeff${PAGE}`).swap16()],
    ['as Windows-1252 under a UTF-8 label', windows1252(PAGE)],
  ])('a page saved %s is the same gadget as the clean one', async (_, bytes) => {
    const { bob } = await party()
    const clean = (await bob.upload('a.html', PAGE)).body
    expect(clean.title).toBe('Café & crêpes – 5 €')
    expect((await bob.upload('B.HTM', bytes)).body).toEqual(clean)
  })

  test('one stray byte does not garble a UTF-8 page', async () => {
    const { bob } = await party()
    const page = Buffer.concat([Buffer.from(PAGE), Buffer.of(0x92)])
    expect((await bob.upload('a.html', page)).body.title).toBe('Café & crêpes – 5 €')
  })

  test('a page in the legacy encoding that it declares is read in that', async () => {
    const { bob } = await party()
    const page = Buffer.from('<meta charset=windows-1251><title>\xcf\xe8\xf6\xf6\xe0</title>', 'latin1')
    expect((await bob.upload('a.html', page)).body.title).toBe('Пицца')
  })

  const files = { 'gadget.json': MANIFEST, 'index.html': PAGE, 'js/é.js': 'é' }
  const renamed = (rename) =>
    Object.fromEntries(Object.entries(files).map(([path, text]) => [rename(path), text]))

  test.each([
    ['wrapping folders', renamed((path) => `My gadget/v2/${path}`)],
    [
      'what a Mac adds',
      {
        ...renamed((path) => `g/${path.normalize('NFD')}`),
        '__MACOSX/g/._index.html': 'x',
        '.DS_Store': 'x',
      },
    ],
    ['backslashes', renamed((path) => `g\\${path.replace('/', '\\')}`)],
    ['paths that start with ./', renamed((path) => `./${path}`)],
    ['a link within it', { ...files, 'latest.html': link('index.html') }],
    [
      'links that lead out of it',
      { ...files, node_modules: link('../modules'), 'a.html': link('/etc/a.html') },
    ],
    ['clutter at a path that is too long', { ...files, [`.git/${'a/'.repeat(1000)}b`]: 'x' }],
    ['a repository', { ...files, '.git/config': 'secret' }],
    ['a manifest with a BOM', { ...files, 'gadget.json': `\ufeff${MANIFEST}` }],
  ])('a zip with %s is the same gadget as the clean one', async (_, variant) => {
    const { bob } = await party()
    const clean = (await bob.upload('a.zip', zip(files))).body
    expect(clean.title).toBe('Ballot')
    expect((await bob.upload('b.zip', zip(variant))).body).toEqual(clean)
  })
})

test.each([
  ['a zip', 'g.zip', zip({ 'gadget.json': MANIFEST, 'index.html': PAGE })],
  ['one HTML file', 'g.html', `${PAGE}<script type="application/gadget+json">${MANIFEST}</script>`],
])('the write rules in the manifest of %s are enforced', async (_, name, content) => {
  const { wave, ann, bob } = await party()
  const ballot = await wave.addFile(content, name)
  const answers = [
    await ballot.patch(bob, { open: 'no' }),
    await ballot.patch(bob, { other: '1' }),
    await ballot.patch(ann, { open: 'no' }),
  ]
  expect(answers.map(({ status }) => status)).toEqual([403, 204, 204])
})

test('entry picks among the pages of a zip, with or without its wrapping folder', async () => {
  const { bob } = await party()
  const two = zip({ 'all/a.html': '<title>A</title>', 'all/b/b.html': '<title>B</title>' })
  expect((await bob.upload('two.zip', two)).body.detail).toMatch('"entry": "a.html", "b/b.html"')
  for (const entry of ['b/b.html', 'all/b/b.html']) {
    expect((await bob.upload('two.zip', two, `&entry=${entry}`)).body.title).toBe('B')
  }
})

test('a link may stand for the only page of a zip, and cannot be picked as its entry', async () => {
  const { bob } = await party()
  const bytes = zip({ 'all/index.html': link('src/a.html'), 'all/src/a.html': '<title>A</title>' })
  expect((await bob.upload('a.zip', bytes)).body.title).toBe('A')
  expect((await bob.upload('a.zip', bytes, '&entry=all/index.html')).body.detail).toMatch(
    '"index.html", is a symbolic link',
  )
})

test('a path that is too long or too deep is refused with its limit', async () => {
  const { bob } = await party()
  const answerTo = async (name, path) =>
    (await bob.upload(name, zip({ [path]: '', 'index.html': PAGE }))).body
  for (const [name, path, limit] of [
    ['a.zip', `${'a/'.repeat(32_000)}b`, '1 KiB for a path'],
    ['a.xdc', `${'a/'.repeat(65)}b`, '64 nested folders'],
    ['a.zip', `a${'\u0315\u0300'.repeat(16_000)}`, '1 KiB for a path'],
  ])
    expect(await answerTo(name, path)).toMatchObject({ status: 413, detail: expect.stringContaining(limit) })
  expect(await answerTo('a.zip', 'a/'.repeat(64).padEnd(1024, 'b'))).toHaveProperty('id')
})

const withManifest = (manifest) => zip({ 'index.html': PAGE, 'gadget.json': manifest })
const stored = zip({ 'index.html': [PAGE, { level: 0 }] })

test.each([
  ['a.pdf', 'x', '"a.pdf" is none of those'],
  ['a.html', '', '"a.html" is empty'],
  [
    'a.zip',
    'not a zip',
    'The zip is damaged: it is cut short, or is no zip at all. Download it or make it again.',
  ],
  ['a.zip', stored.subarray(0, -30), 'The zip is damaged: it is cut short'],
  [
    'a.zip',
    Buffer.from(stored.toString('latin1').replace('doctype', 'doctypo'), 'latin1'),
    'fails its checksum',
  ],
  [
    'a.zip',
    claimingSize(zip({ 'index.html': Buffer.alloc(MiB) }), 10),
    '"index.html" cannot be unpacked (too many bytes',
  ],
  [
    'a.zip',
    zip({ 'index.html': PAGE, 'a/../../evil.js': '' }),
    '"a/../../evil.js", which lies outside its folder',
  ],
  ['a.zip', zip({ 'index.html': PAGE, '..\\evil.js': '' }), 'outside its folder'],
  ['a.zip', zip({ 'index.html': PAGE, '/etc/evil.js': '' }), 'outside its folder'],
  ['a.zip', zip({ 'index.html': PAGE, 'C:/evil.js': '' }), 'outside its folder'],
  ['a.zip', zip({ 'index.html': link('../secret') }), 'entry, "index.html", is a symbolic link'],
  ['a.zip', zip({ 'g/poll.xml': link('../p.xml'), 'g/a.js': '' }), 'entry, "poll.xml", is a symbolic link'],
  ['a.zip', zip({ 'index.html': link('../a.html'), 'demo.html': PAGE }), '"index.html", is a symbolic link'],
  ['a.xdc', zip({ 'index.html': link('a.html'), 'a.html': PAGE }), '"index.html", is a symbolic link'],
  [
    'a.zip',
    zip({ 'gadget.json': '{"entry": "./b.html"}', 'b.html': link('a.html'), 'a.html': PAGE }),
    'entry, "b.html", is a symbolic link',
  ],
  [
    'a.zip',
    zip({ 'gadget.json': link('../g.json'), 'a.html': PAGE }),
    'manifest, "gadget.json", is a symbolic',
  ],
  ['a.zip', overlapping(zip({ 'index.html': randomBytes(1000), 'a.js': '' })), 'its files overlap'],
  ['a.zip', zip({ 'index.html': PAGE, './index.html': '' }), '"index.html" twice'],
  ['a.zip', zip({ 'readme.txt': '' }), 'holds no HTML page'],
  ['a.zip', withManifest('{"title": }'), 'gadget.json is not valid JSON'],
  ['a.zip', withManifest('{"writeRule": []}'), 'there is no field "writeRule", so rename it to "writeRules"'],
  [
    'a.zip',
    withManifest('{"entry": "main.html"}'),
    'gadget.json is wrong at "entry": make it the path of an .html or .xml file',
  ],
  [
    'a.zip',
    withManifest('{"writeRules": [{"keys": "a", "writers": "me"}]}'),
    'wrong at "writeRules[0].writers"',
  ],
  [
    'a.html',
    `<!--${' '.repeat(70_000)}--><script type="application/gadget+json">{}</script>`,
    'first 64 KiB',
  ],
])('bad upload %# is refused with its cause', async (name, content, cause) => {
  const { bob } = await party()
  expect((await bob.upload(name, content)).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining(cause),
  })
})

test.each([
  ['unpacked package limit of 200 MiB', () => claimingSize(zip({ 'index.html': PAGE }), 200 * MiB + 1)],
  [
    'package file limit of 10,000 files',
    () =>
      zip(Object.fromEntries(Array.from({ length: 10_001 }, (_, i) => [`${i}.html`, ['', { level: 0 }]]))),
  ],
])('a zip over the %s is refused from its table of contents', async (limit, make) => {
  const { bob } = await party()
  expect((await bob.upload('a.zip', make())).body).toMatchObject({
    status: 413,
    detail: `That is over the ${limit}.`,
  })
})

test('a package that is too large is refused before it has been sent', async () => {
  const { server, bob } = await party()
  const headers = { Authorization: `Bearer ${bob.token}`, 'Content-Length': 50 * MiB + 1 }
  const upload = request(`${server.url}/api/gadgets?name=a.zip`, { method: 'POST', headers })
  upload.on('error', () => {}).flushHeaders()
  const [response] = await once(upload, 'response')
  expect(JSON.parse((await response.toArray()).join('')).detail).toBe(
    'That is over the package limit of 50 MiB.',
  )
  upload.destroy()
})

test('an upload that fails halfway leaves nothing, and can be made again', async () => {
  const { server, bob } = await party()
  const big = randomBytes(MiB)
  const bytes = zip({ 'index.html': PAGE, 'big.bin': big, 'empty.txt': '' })
  const { packages } = server.store
  const add = packages.add.bind(packages)
  function* failing(files) {
    yield* files
    throw Object.assign(new Error('full'), { code: 'SQLITE_FULL' })
  }
  vi.spyOn(packages, 'add').mockImplementationOnce((id, manifest, files, by) =>
    add(id, manifest, failing(files), by),
  )
  expect((await bob.upload('a.zip', bytes)).status).toBe(507)

  const [{ body }, twin] = await Promise.all([bob.upload('a.zip', bytes), bob.upload('a.zip', bytes)])
  expect(twin.body).toEqual(body)
  expect(big.equals(Buffer.from(await (await file(server, body.id, 'big.bin')).arrayBuffer()))).toBe(true)
  expect((await file(server, body.id, 'empty.txt')).status).toBe(200)
})

test('every answer from a package is confined, and pages get the SDK without losing their mode or lines', async () => {
  const { server, bob } = await party()
  const pages = {
    'index.html': `<!-- hi -->\r\n${PAGE}`,
    'old.html': '<p>Quirks',
    'a.svg': '<svg/>',
    'a.js': '',
  }
  const { id } = (await bob.upload('a.zip', zip(pages))).body
  for (const path of [...Object.keys(pages), 'missing.png']) {
    const { headers } = await file(server, id, path)
    expect(headers.get('content-security-policy')).toMatch(/^sandbox allow-scripts allow-forms allow-modals;/)
    expect(headers.get('connection-allowlist')).toBe('(response-origin)')
  }
  const text = async (path) =>
    (await (await file(server, id, path)).text()).replace(/<script>\(0,eval\)[^<\n]+<\/script>/, 'SDK')
  expect(await text('index.html')).toBe(pages['index.html'].replace('html>', 'html>SDK'))
  expect(await text('old.html')).toBe('SDK<p>Quirks')
  expect((await file(server, id, 'a.js')).headers.get('cache-control')).toMatch('immutable')
})

test('an unknown gadget cannot be added', async () => {
  const { wave, ann } = await party()
  expect((await ann.try('POST', `${wave.path}/gadgets`, { gadget: 'pasta' })).body).toMatchObject({
    status: 404,
    detail: expect.stringMatching(
      /^There is no gadget "pasta". Give the id of an upload, or one of: .*pizza-vote/,
    ),
  })
})
