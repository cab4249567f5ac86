import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { pack } from '../../../server/kit/pack.ts'
import { publish } from '../../../server/kit/publish.ts'
import { DIST } from '../../support/folders.ts'
import { person } from '../../support/people.ts'
import { folderOf } from '../../support/projects.ts'
import { serverInProcess, wavehost } from '../../support/server.ts'
import { gadgetXml } from '../../support/xml.ts'
import { unzipped } from '../../support/zip.ts'

test('a package holds the gadget and none of the secrets, tests or tools beside it, and is the same each time', async () => {
  const path = folderOf({
    'index.html': '<script src="lib/main%20file.js"></script><img src="https://cdn.example/a.png">',
    'lib/main file.js': '',
    '.env': 'SECRET=1',
    'lib/.git/config': '',
    'node_modules/a/index.js': '',
    'main.test.js': '',
    'package.json': '{}',
  })
  const out = join(path, 'gadget.zip')
  const { code, stdout } = await wavehost(['pack', path, '--out', out]).exited
  expect([code, stdout]).toEqual([0, expect.stringContaining('add "https://cdn.example" to "network"')])
  expect(Object.keys(unzipped(readFileSync(out)))).toEqual(['index.html', 'lib/main file.js'])
  expect((await pack({ path })).zip).toEqual(readFileSync(out))
})

test.each([
  [
    '{"writerules": []}',
    'gadget.json is wrong: there is no field "writerules", so rename it to "writeRules".',
  ],
  ['{"colour": 1}', 'so remove it or use one of title, description, entry, picture, writeRules, network.'],
  ['{"title": 5}', 'gadget.json is wrong at "title": make it a string of 1 to 200 characters'],
  ['{"writeRules": {}}', 'at "writeRules": make it a list of rules in [ ].'],
  [
    '{"writeRules": [{"keys": "a", "writers": "admins"}]}',
    'at "writeRules[0].writers": make it one of "participant", ',
  ],
  [
    '{"writeRules": [{"keys": "a", "writers": "participant"}]}',
    'at "writeRules[0]": "keys" needs {participant}',
  ],
  ['{"network": ["api.example.org"]}', 'at "network[0]": make it a scheme and a host'],
  ['{"network": ["https://*.example.org"]}', 'with no path and no *'],
  ['{"network": ["https://a.example; script-src *"]}', 'at "network[0]"'],
  [
    '{"picture": "nope.png"}',
    'at "picture": make it the path of an .svg, .png, .jpg or .webp file in the package',
  ],
  ['{\n"title": "a",\n}', 'gadget.json is not valid JSON on line 3'],
  ['[]', 'gadget.json is wrong: make it an object'],
])('the manifest %j is refused with its file, field and fix', async (manifest, words) => {
  await expect(pack({ path: folderOf({ 'index.html': '', 'gadget.json': manifest }) })).rejects.toThrow(words)
})

test.each([
  ['\n<script src="main.js"></script>', 'index.html, line 2, names "main.js", which is not in the package'],
  ['<script type="module">\nimport { connect } from "wavehost/sdk"</script>', 'so use the global wavehost'],
  ['<script src="/lib.js"></script>', 'so name it by a relative path'],
  ['<script src="//cdn.example/lib.js"></script>', 'add "https://cdn.example" to "network"'],
  ['<script type="module" src="lib.ts"></script>', 'so add a vite.config.js'],
])('the page %j is refused, since its script would not run', async (page, words) => {
  await expect(pack({ path: folderOf({ 'index.html': page, 'lib.js': '', 'lib.ts': '' }) })).rejects.toThrow(
    words,
  )
})

test("the folder above a gadget's is refused, and a manifest in the wrong place is pointed out", async () => {
  const path = folderOf({ 'taxes.txt': '', 'dice/index.html': '', 'dice/manifest.json': '{}' })
  await expect(pack({ path })).rejects.toThrow('give the folder that does, such as dice')
  expect((await pack({ path: join(path, 'dice') })).summary).toContain('read only from gadget.json')
})

test('dev on a port that is taken says so, and nothing more', async () => {
  const { port } = await serverInProcess()
  const { code, stderr } = await wavehost(['dev', folderOf({ 'index.html': '' }), '--port', String(port)])
    .exited
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^Port \d+ is already in use[^\n]*\n$/)])
})

test('a manifest saved as UTF-16 is read, and an XML gadget is packed too', async () => {
  const manifest = Buffer.from('\ufeff{\r\n"title": "Café"\r\n}', 'utf16le')
  const path = folderOf({ 'old.xml': gadgetXml(''), 'gadget.json': manifest })
  expect((await pack({ path })).manifest).toMatchObject({ title: 'Café', entry: 'old.xml' })
})

test('the published schema has the fields that the server takes, and no others', () => {
  const schema = JSON.parse(readFileSync(join(DIST, 'gadget.schema.json'), 'utf8'))
  expect([Object.keys(schema.properties), schema.additionalProperties, schema.required]).toEqual([
    ['$schema', 'title', 'description', 'entry', 'picture', 'writeRules', 'network'],
    false,
    undefined,
  ])
})

test("publishing with a token fills that person's gallery, and a wrong token or server gets a sentence", async () => {
  const server = await serverInProcess()
  const [ann, url] = [await person(server, 'Ann'), new URL(server.url)]
  const project = { path: folderOf({ 'index.html': '<title>Dice</title>' }) }
  const printed = await publish(project, url, ann.token)
  const { id, title } = (await ann.must('GET', 'gadgets')).items.at(-1)
  expect([title, printed.split(' ').at(-1)]).toEqual(['Dice', `${server.url}/g/${id}`])
  await expect(publish(project, url, 'wrong')).rejects.toThrow('The server refused: That token is unknown')
  await server.stop()
  await expect(publish(project, url, ann.token)).rejects.toThrow('cannot be reached')
})

test('new leaves a folder that is in use alone, and pack writes nothing for a folder that is missing', async () => {
  const folder = folderOf({ 'notes.txt': 'mine' })
  expect(await wavehost(['new', folder]).exited).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is not empty'),
  })
  const { code, stderr } = await wavehost(['pack', 'nowhere', '--out', 'a.zip'], { cwd: folder }).exited
  expect([code, stderr.split('\n').length, readdirSync(folder)]).toEqual([1, 2, ['notes.txt']])
})
