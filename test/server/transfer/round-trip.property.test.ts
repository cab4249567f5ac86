// Every export that a server writes imports on a server with the same settings. The limits are small, so that waves reach them.
import fc from 'fast-check'
import { expect, test } from 'vitest'
import * as Y from 'yjs'
import { rawClient, updateFrom } from '../../support/clients.ts'
import { knownWave, person, waveOf } from '../../support/people.ts'
import { scaled } from '../../support/property-runs.ts'
import { serverInProcess } from '../../support/server.ts'
import { gadgetXml } from '../../support/xml.ts'
import { unzipped, zip } from '../../support/zip.ts'

const LIMITS = {
  key: 12,
  value: 300,
  delta: 900,
  state: 1000,
  message: 600,
  document: 7000,
  attachment: 50,
  files: 1,
}

const FILE_NAMES = [
  'Thumbs.db',
  '._photo.jpg',
  '.DS_Store',
  'desktop.ini',
  '__MACOSX',
  'cafe\u0301 100%.txt',
  '..',
  'x'.repeat(400),
]

const PACKAGES = [
  ['board.html', '<title>Board</title>'],
  ['._old.xml', gadgetXml('Old')],
  ['app.xdc', zip({ 'index.html': '<p>App' })],
  ['deep.zip', zip({ [`${'%'.repeat(1000)}.html`]: '<title>Deep</title>' })],
]

const ACTIONS = [
  'post',
  'post',
  'attach',
  'edit',
  'patch',
  'patch',
  'backlog',
  'add',
  'move',
  'remove',
  'erase',
  'leave',
]

const steps = fc.array(
  fc.record({
    action: fc.constantFrom(...ACTIONS),
    pick: fc.nat(100),
    size: fc.constantFrom(0, 1, 50, 299, 300, 560),
  }),
  { minLength: 15, maxLength: 30 },
)

/** Takes steps, many of which the server refuses, and then fills the wave to the brim. */
async function grow(wave, { ann, bob, packages }, steps) {
  const gadgets = [await wave.add(packages[0]), await wave.add(packages[0])]
  const posts = gadgets.map(({ id, postPath }) => ({ id, path: postPath }))
  async function post(who, content) {
    const { status, body } = await who.try('POST', `${wave.path}/messages`, content)
    if (status === 201) posts.push({ id: body.id, path: `${wave.path}/messages/${body.id}` })
    return status === 201
  }

  for (const { action, pick, size } of steps) {
    const among = (items) => items[pick % items.length]
    const who = among([ann, bob])
    const text = 'x'.repeat(size)
    if (action === 'post') await post(who, { text, parent: among([undefined, ...posts])?.id })
    if (action === 'edit') await who.try('PUT', among(posts).path, { text })
    if (action === 'patch') await among(gadgets).patch(who, { [`key ${pick % 5}`]: text || null })
    if (action === 'remove') await ann.try('DELETE', among(posts).path)
    if (action === 'erase') await ann.try('POST', `${among(posts).path}/erase`)
    if (action === 'move') await ann.try('POST', `${among(posts).path}/move`, { before: posts[0].id })
    if (action === 'leave') await ann.try('DELETE', `${wave.path}/participants/${bob.id}`)
    if (action === 'attach') {
      const { id, name, size } = await wave.attach(ann, among(FILE_NAMES), 'x'.repeat(pick % 51) || 'x')
      await post(ann, { body: [{ type: 'attachment', attrs: { id, name, size } }] })
    }
    if (action === 'add') {
      const { status, body } = await ann.try('POST', `${wave.path}/gadgets`, { gadget: among(packages) })
      if (status === 201) posts.push({ id: body.id, path: wave.instance(body).postPath })
    }
    if (action === 'backlog') await swapInOneUpdate(wave, ann, gadgets, text.slice(0, 300))
  }
  for (const size of [500, 100, 1]) while (await post(ann, { text: 'x'.repeat(size) }));
}

/** The log splits this by gadget, so the first state may be over its limit for one version. */
async function swapInOneUpdate(wave, who, gadgets, text) {
  const client = await rawClient(wave, who)
  const [first, second] = gadgets.map(({ root }) => client.doc.getMap(root))
  const old = [...first.keys()]
  const update = updateFrom(client.doc, () =>
    Y.transact(client.doc, () => {
      for (const key of ['a', 'b']) first.set(`${key}${client.doc.clientID % 1000}`, text)
      second.set('c', '')
      for (const key of old) first.set(key, null)
    }),
  )
  await client.send(update)
}

/** All of an export that does not depend on people's ids. */
function contentOf(exported) {
  const { 'wave.json': wave, 'history.jsonl': history, 'index.html': _, ...files } = unzipped(exported)
  const { people, ...listed } = JSON.parse(`${wave}`)
  const doc = new Y.Doc()
  const lines = `${history}`
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
  for (const { update } of lines) Y.applyUpdate(doc, Buffer.from(update, 'base64'))
  return {
    listed,
    files,
    versions: lines.map(({ time, subject, action }) => [time, subject, action]),
    messages: doc.getMap('messages').toJSON(),
  }
}

test('the export of a full wave imports whole, and so does the export of that import, and it can be duplicated', async () => {
  const server = await serverInProcess({ limits: LIMITS, rateLimits: false })
  const other = await serverInProcess({ limits: LIMITS, rateLimits: false })
  const ann = await person(server, 'Ann')
  const cat = await person(other, 'Cat')
  const packages = []
  for (const [name, content] of PACKAGES) packages.push((await ann.upload(name, content)).body.id)
  expect(packages).not.toContain(undefined)

  await fc.assert(
    fc.asyncProperty(steps, async (steps) => {
      const wave = await waveOf(server, ann)
      await grow(wave, { ann, bob: await wave.admit('Bob', 'editor'), packages }, steps)
      const exported = await ann.must('GET', `${wave.path}/export`)
      const copy = knownWave(other, cat, (await cat.must('POST', 'waves/import', exported)).id)
      const again = await cat.must('GET', `${copy.path}/export`)
      expect(contentOf(again)).toEqual(contentOf(exported))
      await ann.must('POST', 'waves/import', again)
      await cat.must('POST', `${copy.path}/copies`, { withState: true })
    }),
    { seed: 13, numRuns: scaled(8), endOnFailure: true },
  )
})
