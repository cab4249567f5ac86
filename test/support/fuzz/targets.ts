// Every way in which a stranger's input reaches a parser. A target makes one input, sends it, and then asks for whatever
// the server derives from it. `size` turns the most that a limit allows into the size for this run.
import * as encoding from 'lib0/encoding'
import { API } from '../../../protocol/api.ts'
import { DEFAULT_LIMITS, KiB, MiB } from '../../../protocol/limits.ts'
import { splitRoute } from '../../../protocol/routes/declaration.ts'
import { frame, rawClient } from '../clients.ts'
import { forge } from '../forgery.ts'
import { unzipped, zip } from '../zip.ts'
import { CSS, HTML, MARKDOWN, run, shapedJson, shapedText, TOML, WORDS, XML } from './shapes.ts'

const NODES = [
  '{"type":"paragraph"}',
  '{"type":"text","text":"a"}',
  '{"type":"text","text":"a","marks":[{"type":"§"}]}',
  '{"type":"paragraph","content":[{"type":"text","text":"§"}]}',
  '{"type":"§"}',
]

async function readEverything({ send, wave, board }) {
  const { code } = (await send('POST', `${wave.path}/publications`, '{}')).json()
  for (const path of ['', '/messages', '/flow', '/history', '/export']) await send('GET', wave.path + path)
  for (const path of ['state', 'state?download=csv', 'entries', 'state?at=2', 'private-state', 'rounds'])
    await send('GET', `${board.postPath}/${path}`)
  await send('GET', `published/${code}`)
  await send('GET', 'waves')
}

async function uploadAndFetch({ send }, name, content, paths) {
  const upload = await send('POST', `gadgets?name=${name}`, content)
  if (upload.status === 201)
    for (const path of paths) await send('GET', `../gadgets/${upload.json().id}/${path}`)
}

async function sendFrame({ wave, ann, closes }, bytes) {
  const client = await rawClient(wave, ann, { handshake: false })
  client.socket.send(bytes)
  const outcome = await client.outcome()
  if (outcome !== 'saved') closes.push(outcome)
  client.socket.terminate()
}

const times = (count, make) => Array.from({ length: Math.ceil(count) }, (_, index) => make(index))

const CONTENT_TARGETS = {
  async Markdown(context) {
    const { random, size, send, wave } = context
    const text = shapedText(random, MARKDOWN, size(DEFAULT_LIMITS.message))
    await send('POST', `${wave.path}/messages`, JSON.stringify({ text }))
    await readEverything(context)
  },
  async "a message's body"(context) {
    const { random, size, send, wave } = context
    const json = shapedJson(random, size(random.pick([400 * KiB, 1.5 * MiB])), NODES)
    const body = random.pick([
      json,
      `[{"type":"paragraph","content":${json}}]`,
      `[{"type":"heading","attrs":${json}}]`,
    ])
    await send('POST', `${wave.path}/messages`, `{"body":${body}}`)
    await readEverything(context)
  },
  async 'a search'({ random, size, send, wave }) {
    const text = shapedText(random, WORDS, size(DEFAULT_LIMITS.message))
    const body = [{ type: 'paragraph', content: [{ type: 'text', text }] }]
    for (let count = size(20); count > 0; count--)
      await send('POST', `${wave.path}/messages`, JSON.stringify({ body }))
    for (const query of [text.slice(0, 500), text.slice(-500), shapedText(random, WORDS, 400), 'aaa'])
      await send('GET', `search?${new URLSearchParams({ q: query })}`)
  },
  async 'a delta'(context) {
    const { random, size, send, board } = context
    const json = shapedJson(random, size(random.pick([MiB, 12 * MiB])), ['""', '"§"', 'null'])
    await send('PATCH', board.path, json.startsWith('"') ? `{"a":${json}}` : json)
    await readEverything(context)
  },
  async 'private state'({ random, size, send, board }) {
    await send(
      'PATCH',
      board.privatePath,
      shapedJson(random, size(random.pick([128 * KiB, 6 * MiB])), ['""', 'null']),
    )
    await send('GET', board.privatePath)
  },
  async "a webxdc app's update"({ random, size, send, wave, ann }) {
    const app = await wave.addFile(zip({ 'index.html': 'App' }), 'app.xdc')
    const update = `{"payload":0,"info":"a","notify":${shapedJson(random, size(MiB / 2))}}`
    await send('PATCH', app.path, JSON.stringify({ [`update:${ann.id}:1-a`]: update }))
    await send('GET', 'waves')
  },
  async 'an import'({ random, size, send, wave, ann }) {
    await wave.post(ann, 'Hello')
    const files = unzipped((await send('GET', `${wave.path}/export`)).bytes)
    const [name, fields] = random.pick([
      ['wave.json', ['people', 'instances', 'attachments', 'title', 'other']],
      ['history.jsonl', ['sweeps', 'update', 'author', 'other']],
    ])
    const json = shapedJson(random, size(random.pick([MiB, 16 * MiB])), ['{"id":"§","name":"a"}', '[[0,0]]'])
    // Of two fields with one name, the later counts.
    files[name] = String(files[name]).replace(/}\s*$/, () => `,"${random.pick(fields)}":${json}}\n`)
    await send('POST', 'waves/import', zip(files))
  },
}

const GADGET_TARGETS = {
  'an HTML gadget': (context) => {
    const page = shapedText(
      context.random,
      HTML,
      context.size(context.random.pick([64 * KiB, 96 * KiB, MiB])),
    )
    return uploadAndFetch(context, 'a.html', page, ['index.html'])
  },
  'a manifest': (context) => {
    const { random, size } = context
    const json = shapedJson(random, size(63 * KiB), ['{"keys":"§","writers":"owners"}'])
    const manifest = `{"${random.pick(['writeRules', 'network', 'title', 'other'])}":${json}}`
    return uploadAndFetch(context, 'a.zip', zip({ 'index.html': 'a', 'gadget.json': manifest }), [])
  },
  'an XML gadget': (context) => {
    const { random, size } = context
    const text = shapedText(random, XML, size(random.pick([64 * KiB, DEFAULT_LIMITS.xml])))
    const xml = random.pick([
      `<Module><ModulePrefs/><Content>a</Content>${text}</Module>`,
      `<Module><ModulePrefs>${text}</ModulePrefs><Content>a</Content></Module>`,
      `<!DOCTYPE Module [<!ENTITY e "a">${text}]><Module><ModulePrefs/><Content>&e;</Content></Module>`,
      `<Module><ModulePrefs/><Content><![CDATA[${shapedText(random, HTML, size(1.9 * MiB))}]]></Content></Module>`,
    ])
    const files = { 'a.xml': xml, 'a.html': 'a', 'a.css': shapedText(random, CSS, size(MiB)) }
    return uploadAndFetch(context, 'a.zip&entry=a.xml', zip(files), ['a.xml?mid=0', 'a.css'])
  },
  'a webxdc app': (context) => {
    const { random, size } = context
    const code = shapedText(random, CSS, size(MiB))
    const toml = random.pick(['', 'a=']) + shapedText(random, TOML, size(64 * KiB))
    const files = {
      'index.html': shapedText(random, HTML, size(MiB)),
      'manifest.toml': toml,
      'a.css': code,
      'a.js': code,
    }
    return uploadAndFetch(context, random.pick(['a.xdc', 'a.zip']), zip(files), [
      'index.html',
      'a.css',
      'a.js',
    ])
  },
  'a zip': (context) => {
    const { random, size } = context
    const count = random.pick([1, 50, size(9999)])
    const length = Math.min(size(60_000), size(8 * MiB) / count)
    const path = run(random.pick(['a/', 'a', '../', './', '/', '\u0301\u0316', '. ', '\\']), length)
    const paths = times(count, (index) => random.pick([`${path}${index}`, `${index}/${path}a.xml`]))
    const archive = zip({ 'index.html': 'a', ...Object.fromEntries(paths.map((each) => [each, 'a'])) })
    if (random.int(0, 2) === 0) archive.set(random.bytes(8), random.int(0, archive.length - 8))
    return uploadAndFetch(context, 'a.zip', archive, ['index.html'])
  },
}

const SOCKET_TARGETS = {
  async 'a Yjs update'(context) {
    const { random, size, board } = context
    const count = size(random.pick([2000, 50_000, 200_000]))
    const item = random.pick([
      (index) => ({ root: board.root, key: index.toString(36), values: [''] }),
      () => ({ root: board.root, key: 'a', values: [''] }),
      (index) => ({ root: board.root, key: index.toString(36), overwritten: 1 }),
      (index) => ({ root: index.toString(36), key: 'a', values: [''] }),
      () => ({ collected: 1 }),
      () => ({ skip: 1 }),
    ])
    const update = random.pick([
      () => forge([{ client: 1, clock: 0, items: times(count, item) }]),
      () => forge(times(count, (index) => ({ client: index + 1, clock: 0, items: [item(index)] }))),
      () =>
        forge(
          [],
          times(count, (index) => [index, 0, 2 ** 40]),
        ),
      () => random.bytes(count),
    ])()
    await sendFrame(context, frame(0, 2, update))
    await readEverything(context)
  },
  async 'another frame'(context) {
    const { random, size, board } = context
    const count = random.pick([1, 100, size(300_000)])
    const state = shapedJson(random, Math.max(30, size(random.pick([4 * KiB, 2 * MiB])) / count))
    const listOf = (writeRest) =>
      encoding.encode((encoder) => {
        encoding.writeVarUint(encoder, count)
        for (let client = 0; client < count; client++) {
          encoding.writeVarUint(encoder, client)
          encoding.writeVarUint(encoder, 1)
          writeRest(encoder)
        }
      })
    const bytes = random.pick([
      () =>
        frame(
          0,
          0,
          listOf(() => {}),
        ),
      () =>
        frame(
          1,
          listOf((encoder) => encoding.writeVarString(encoder, state)),
        ),
      () => frame(102, board.id, state),
    ])()
    await sendFrame(context, bytes)
  },
}

const ROUTES = Object.values(API).flatMap(Object.entries)

/** Puts one extreme value in a route's path, query or body, and ordinary ones elsewhere. */
async function fuzzRoute([route, { query, body }], { random, size, send, wave, board, ann, bob }) {
  const { method, path } = splitRoute(route)
  const message = await wave.post(ann, 'Hello')
  const known = {
    wave: wave.id,
    instance: board.id,
    message: message.id,
    participant: bob.id,
    person: bob.id,
    number: '1',
  }
  const extreme = () => encodeURIComponent(shapedText(random, WORDS, size(random.pick([1500, 4000]))))
  const url = path
    .slice(1)
    .replace(/:(\w+)/g, (_, name) => (random.int(0, 5) > 0 && known[name]) || `a${extreme()}`)
  const parameter = query && random.pick(Object.keys(query.shape))
  const search = query
    ? `?${random.pick([`${parameter}=${extreme()}`, run(`${parameter}=1&`, size(8000))])}`
    : ''
  const json = shapedJson(random, size(63 * KiB))
  const field = body?.shape && random.pick(Object.keys(body.shape))
  await send(method, url + search, body && (field ? `{"${field}":${json}}` : json))
}

export const PARSER_TARGETS = { ...CONTENT_TARGETS, ...GADGET_TARGETS, ...SOCKET_TARGETS }

export const ROUTE_TARGETS = Object.fromEntries(
  ROUTES.map((route) => [route[0], (context) => fuzzRoute(route, context)]),
)
