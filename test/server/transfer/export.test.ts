import { join } from 'node:path'
import Libsql from 'libsql'
import { expect, test } from 'vitest'
import { rawClient, updateFrom } from '../../support/clients.ts'
import { forge } from '../../support/forgery.ts'
import { knownWave, party, person } from '../../support/people.ts'
import { PNG, textOf } from '../../support/rich-text.ts'
import { serverInProcess } from '../../support/server.ts'
import { gadgetXml } from '../../support/xml.ts'
import { unzipped, zip } from '../../support/zip.ts'

async function plannedParty() {
  const setup = await party()
  const { wave, ann, bob, pizza, board } = setup
  const old = await wave.addFile(
    zip({ 'old.xml': gadgetXml('Old'), 'odd 100%: name?.js': 'go()' }),
    'old.zip',
  )
  const picture = await wave.attach(bob, 'café #1.png', PNG)
  const message = await wave.post(bob, '# Plan\n<script>go()</script>')
  await bob.must('POST', `${wave.path}/messages`, {
    parent: message.id,
    body: [{ type: 'attachment', attrs: { ...picture, width: 3, height: 2 } }],
  })
  const anns = await rawClient(wave, ann)
  await anns.send(updateFrom(anns.doc, () => textOf(anns.doc, message).insert(4, ' B')))
  await pizza.patch(bob, { [bob.id]: '1' })
  await pizza.patch(bob, { [bob.id]: '2' })
  await board.patch(bob, { note: '</td><b>' })
  await old.patch(bob, { gone: 'soon' })
  await ann.must('DELETE', old.postPath)
  await bob.must('PATCH', board.privatePath, { diary: 'private words' })
  await wave.attach(bob, 'draft.txt', 'private words')
  return { ...setup, old, picture, message, exported: await ann.must('GET', `${wave.path}/export`) }
}

async function elsewhere() {
  const server = await serverInProcess()
  const cat = await person(server, 'Cat')
  return {
    server,
    cat,
    imported: async (bytes) =>
      knownWave(server, cat, (await cat.must('POST', 'waves/import', Buffer.from(bytes))).id),
  }
}

test('an export imports on another server whole, with its authors marked, and can go round again', async () => {
  const { wave, bob, pizza, old, picture, message, exported } = await plannedParty()
  const { server, cat, imported } = await elsewhere()
  const first = await imported(exported)
  await server.restart()

  for (const copy of [first, await imported(await cat.must('GET', `${first.path}/export`))]) {
    const { title, participants, absentees, instances } = await cat.must('GET', copy.path)
    const nameOf = (id) => absentees.find((each) => each.id === id).name
    expect([title, participants.map(({ name }) => name), instances.map(({ title }) => title)]).toEqual([
      'Party',
      ['Cat'],
      ['Pizza vote', 'Board'],
    ])
    expect(await copy.instance(pizza).state()).toEqual({ [bob.id]: '2' })
    const told = (history, name) => history.map(({ author, ...rest }) => ({ ...rest, author: name(author) }))
    expect(told(await copy.history(), nameOf)).toEqual(
      told(await wave.history(), (id) => (id === bob.id ? 'Bob' : 'Ann')),
    )
    const [plan, reply] = await copy.messages()
    expect([plan.body, nameOf(plan.author), plan.editors.map(nameOf), reply.parent]).toEqual([
      (await message.read()).body,
      'Bob',
      ['Ann'],
      message.id,
    ])
    expect(plan.author).toMatch(/^imported-/)
    expect(await cat.must('GET', `${copy.path}/attachments/${picture.id}`)).toEqual(PNG)

    const before = (await copy.version()) - 1
    expect(await cat.must('GET', `${copy.instance(old).path}?at=${before}`)).toEqual({ gone: 'soon' })
    expect((await copy.instance(pizza).patch(cat, { [bob.id]: '4' })).status).toBe(403)
  }
  const [here, there] = [
    await wave.server.store.instances.of(wave.id, 'ever'),
    await server.store.instances.of(first.id, 'ever'),
  ]
  expect(there.map(({ gadget }) => gadget)).toEqual(here.map(({ gadget }) => gadget))
  expect((await cat.must('GET', 'search?q=plan')).items).toMatchObject([{ author: 'Bob (imported)' }, {}])
})

test("an export has a readable copy in which text stays text, and nobody's private state or drafts", async () => {
  const { picture, exported } = await plannedParty()
  const files = unzipped(exported)
  const page = `${files['index.html']}`
  expect(page).toContain('Plan B</h2>')
  expect(page).toContain(`src="attachments/${picture.id}/caf%C3%A9%20%231.png"`)
  expect(page).toContain('<tr><th><bdi>Bob</bdi><td>2')
  expect(page).not.toMatch(/<script|<\/td><b>/)
  expect(files[`attachments/${picture.id}/café #1.png`]).toEqual(PNG)
  expect(Object.keys(files).filter((path) => /private words|draft/.test(path + files[path]))).toEqual([])
})

test('on its own server, an imported vote or message never passes for that of the person with the same id', async () => {
  const { server, ann, bob, pizza, message, exported } = await plannedParty()
  const copy = knownWave(server, ann, (await ann.must('POST', 'waves/import', exported)).id)
  await bob.must('POST', `invites/${(await copy.invite('contributor')).code}/accept`)

  const { knownAs } = (await ann.must('GET', copy.path)).absentees.find(({ name }) => name === 'Bob')
  expect(knownAs).not.toBe(bob.id)
  expect(await copy.instance(pizza).state()).toEqual({ [knownAs]: '2' })
  expect((await copy.history()).filter(({ author }) => !author.startsWith('imported-'))).toEqual([])
  expect((await bob.try('PUT', `${copy.path}/messages/${message.id}`, { text: 'Mine' })).status).toBe(403)

  await copy.instance(pizza).patch(bob, { [bob.id]: '3' })
  await bob.must('DELETE', `${copy.path}/participants/${bob.id}`)
  await bob.must('POST', `invites/${(await copy.invite('contributor')).code}/accept`)
  expect(await copy.instance(pizza).state()).toEqual({ [knownAs]: '2', [bob.id]: '3' })
})

test('an export that was unpacked, saved on Windows and zipped again with its folder still imports', async () => {
  const { pizza, bob, exported } = await plannedParty()
  const files = Object.entries(unzipped(exported)).map(([path, content]) => [
    `Party/${path.normalize('NFD')}`,
    /^(wave.json|history.jsonl)$/.test(path) ? `\ufeff${`${content}`.replaceAll('\n', '\r\n')}` : content,
  ])
  const copy = await (await elsewhere()).imported(
    zip({ ...Object.fromEntries(files), '__MACOSX/._Party': 'x' }),
  )
  expect(await copy.instance(pizza).state()).toEqual({ [bob.id]: '2' })
})

const without = (pattern) => (files) =>
  zip(Object.fromEntries(Object.entries(files).filter(([path]) => !pattern.test(path))))
const edited = (path, edit) => (files) => zip({ ...files, [path]: edit(`${files[path]}`) })
const withLine = (number, change) =>
  edited('history.jsonl', (text) =>
    text
      .split('\n')
      .map((line, index) =>
        index + 1 === number ? JSON.stringify({ ...JSON.parse(line), ...change(JSON.parse(line)) }) : line,
      )
      .join('\n'),
  )
const withWrite = (item) =>
  withLine(8, () => ({
    update: Buffer.from(forge([{ client: 7, clock: 0, items: [item] }])).toString('base64'),
  }))

test('a damaged, cut or newer export is refused with its cause, and leaves nothing behind', async () => {
  const { exported, pizza } = await plannedParty()
  const { server, cat } = await elsewhere()
  const database = new Libsql(join(server.data, 'wavehost.db'))
  const tables = database
    .prepare("select name from sqlite_master where type = 'table' and name not like 'search_%'")
    .all()
  const rows = () =>
    tables.map(({ name }) => `${name} ${database.prepare(`select count(*) as n from ${name}`).all()[0].n}`)
  const before = rows()

  for (const [damage, cause] of [
    [() => exported.subarray(0, exported.length >> 1), /^The zip is damaged/],
    [
      () => Buffer.concat([exported.subarray(0, 200), Buffer.from('????'), exported.subarray(204)]),
      /^The zip is damaged|history.jsonl/,
    ],
    [() => Buffer.from('Not a zip'), /^The zip is damaged/],
    [without(/wave.json/), /has no wave.json/],
    [without(/history/), /has no history.jsonl/],
    [without(/^attachments/), /attachment "café #1.png" is missing/],
    [without(/^gadgets/), /lacks the files of the gadget "Pizza vote"/],
    [
      edited('wave.json', () => '{"format": "wavehost-wave", "version": 2}'),
      /newer format \(version 2, and this server reads up to 1\)/,
    ],
    [edited('wave.json', (text) => text.slice(0, 50)), /^wave.json is not valid JSON/],
    [
      edited('history.jsonl', (text) => text.replace(/.*\n$/, '')),
      /cut short: its history has 10 of 11 versions/,
    ],
    [edited('history.jsonl', (text) => text.replace(/.*\n/, '')), /^Line 1 of history.jsonl holds version 2/],
    [withLine(6, ({ update }) => ({ update: update.slice(0, 20) })), /^Line 6 .* The update is damaged/],
    [withLine(6, () => ({ author: cat.id })), /^Line 6 .* is not among the export's people/],
    [withLine(6, () => ({ subject: pizza.id })), /^Line 6 .* other than its subject/],
    [
      withWrite({ root: 'flow', key: pizza.id, values: ['{"kind": "gadget"}'] }),
      /^Line 8 .* Its post is wrong/,
    ],
    [withWrite({ root: pizza.root, key: 'a', node: 'script' }), /^Line 8 .* only strings and nulls/],
  ]) {
    const { status, body } = await cat.try('POST', 'waves/import', Buffer.from(damage(unzipped(exported))))
    expect([status, body.detail]).toEqual([400, expect.stringMatching(cause)])
    expect(rows()).toEqual(before)
  }
  database.close()
})
