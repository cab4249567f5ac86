import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'vite'
import { expect, test } from 'vitest'
import { click, openTab, profile, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { folderOf } from '../support/projects.ts'
import { appParty, inApp, LISTENER, untilStored } from '../support/webxdc.ts'
import { zip } from '../support/zip.ts'

const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'
/** A module that exports `answer`, which returns 42. */
const WASM = Buffer.from(
  '0061736d010000000105016000017f03020100070a0106616e7377657200000a06010400412a0b',
  'hex',
)

test('web storage is there for the first script, lasts, and is apart for each person and instance', async () => {
  const page = `<script>const found = [localStorage.note ?? null, sessionStorage.getItem('note')]</script>${LISTENER}`
  const { wave, ann, bob, app } = await appParty({ 'index.html': page, 'sub/next.html': page })
  const other = await wave.addFile(zip({ 'index.html': page }), 'other.xdc')
  const tab = await visit(wave, bob)
  const scripts = []
  tab.page.on('request', (request) => scripts.push(request.url()))
  const behaviour = await inApp(tab, () => {
    Object.assign(localStorage, { note: 'lasting', gone: 1, count: 2 })
    delete localStorage.gone
    sessionStorage.setItem('note', 'passing')
    dispatchEvent(new StorageEvent('storage', { storageArea: localStorage }))
    try {
      localStorage.setItem('large', 'x'.repeat(6e6))
    } catch ({ name }) {
      return [
        name,
        { ...localStorage },
        localStorage.length,
        localStorage.key(1),
        localStorage instanceof Storage,
      ]
    }
  })
  expect(behaviour).toEqual(['QuotaExceededError', { note: 'lasting', count: '2' }, 2, 'count', true])

  await inApp(tab, () => location.assign('sub/next.html'))
  await expect
    .poll(() => inApp(tab, () => [location.pathname.slice(-9), ...found]))
    .toEqual(['next.html', 'lasting', 'passing'])
  await tab.page.reload()
  const foundIn = (tab, instance) => inApp(tab, () => found, undefined, instance)
  expect(await foundIn(tab, app)).toEqual(['lasting', 'passing'])
  expect(await foundIn(tab, other)).toEqual([null, null])
  expect(await foundIn(await tab.again(), app)).toEqual(['lasting', null])
  expect(scripts.filter((url) => url.includes('webxdc-database'))).toEqual([])

  const [name, value] = ann.cookie.split('=')
  await tab.context.addCookies([{ name, value, url: new URL(tab.page.url()).origin }])
  await tab.page.reload()
  expect(await foundIn(tab, app)).toEqual([null, null])
})

test('IndexedDB keeps its rows, indexes, counters and upgrades over a reload, and nothing that was rolled back', async () => {
  const page = `${LISTENER}<script>
    const result = (request) => new Promise((resolve) => { request.onsuccess = () => resolve(request.result) })
    const open = (name, version, upgrade) =>
      result(Object.assign(indexedDB.open(name, version), { onupgradeneeded: ({ target }) => upgrade(target.result, target.transaction) }))
    const write = (database, name, work) => new Promise((resolve) => {
      const transaction = database.transaction(name, 'readwrite')
      transaction.oncomplete = transaction.onabort = resolve
      work(transaction.objectStore(name))
    })
  </script>`
  const { wave, bob } = await appParty({ 'index.html': page })
  const tab = await visit(wave, bob)
  await inApp(tab, async () => {
    const first = await open('notes', 1, (database) => {
      database
        .createObjectStore('old', { keyPath: 'id', autoIncrement: true })
        .createIndex('tags', 'tags', { multiEntry: true })
      database.createObjectStore('dropped').put('value', 'key')
    })
    await write(first, 'old', (store) => ['a', 'b', 'c'].map((tag) => store.add({ tags: [tag, 'all'] })))
    first.close()
    const database = await open('notes', 2, (database, transaction) => {
      transaction.objectStore('old').name = 'notes'
      database.deleteObjectStore('dropped')
      database.createObjectStore('files')
    })
    await write(database, 'notes', (store) => store.delete(IDBKeyRange.lowerBound(3)))
    await write(database, 'notes', (store) =>
      store.clear().addEventListener('success', () => store.transaction.abort()),
    )
    await write(database, 'notes', (store) => store.put({ id: 1, tags: ['all'], when: new Date(5) }))
    await write(database, 'files', (store) =>
      [1, '1', [new Date(1), Uint8Array.of(1)]].map((key) => store.put(new Blob(['text']), key)),
    )
    ;(await open('unwanted', 1, (database) => database.createObjectStore('a'))).close()
    await result(indexedDB.deleteDatabase('unwanted'))
    for (let count = 1; count <= 50; count++)
      await write(database, 'files', (store) => store.put(new Blob([count]), 1))
    localStorage.step = 'done'
  })
  await untilStored(tab, 'done')

  await tab.page.reload()
  const found = await inApp(tab, async () => {
    const database = await open('notes')
    const store = (name) => database.transaction(name, 'readwrite').objectStore(name)
    return {
      databases: await indexedDB.databases(),
      stores: [...database.objectStoreNames],
      tagged: await result(store('notes').index('tags').getAll('all')),
      nextKey: await result(store('notes').add({})),
      files: await Promise.all((await result(store('files').getAll())).map((blob) => blob.text())),
    }
  })
  expect(found).toEqual({
    databases: [{ name: 'notes', version: 2 }],
    stores: ['files', 'notes'],
    tagged: [
      { id: 1, tags: ['all'], when: new Date(5) },
      { id: 2, tags: ['b', 'all'] },
    ],
    nextKey: 4,
    files: ['50', 'text', 'text'],
  })
})

test('an app that stores too much is told on its card, and finds its storage as it last was whole', async () => {
  const { wave, bob } = await appParty()
  const tab = await visit(wave, bob)
  await inApp(tab, () => {
    localStorage.step = 'before'
    const request = indexedDB.open('large')
    request.onupgradeneeded = () =>
      request.result
        .createObjectStore('a')
        .put(new Blob(Array(101).fill(new Blob([new Uint8Array(2 ** 20)]))), 1)
    request.onsuccess = () => localStorage.setItem('step', 'after')
  })
  await expect.poll(tab.alerts).toContain('The app has stored more than 100 MiB on this device.')
  await untilStored(tab, 'before')
  await tab.page.reload()
  expect(await inApp(tab, async () => [localStorage.step, await indexedDB.databases()])).toEqual([
    'before',
    [],
  ])
})

test('what Vite builds runs: chunks, assets by root-absolute URLs, WebAssembly and workers', async () => {
  const worker = (more) => `import url from './answer.wasm?url'
    onmessage = async ({ data }) => {
      const { instance } = await WebAssembly.instantiateStreaming(fetch(url))
      postMessage(data + instance.exports.answer() + ${more})
    }`
  const root = folderOf({
    'index.html':
      '<!doctype html><script src="/webxdc.js"></script><script type="module" src="/main.js"></script><img srcset="/picture.svg 1x"><p></p>',
    'main.js': `import picture from './picture.svg'
      import init from './answer.wasm?init'
      import Inline from './inline.js?worker&inline'
      const ask = (worker) => new Promise((resolve) => { worker.onmessage = ({ data }) => resolve(data); worker.postMessage(100) })
      const widthOf = (image) => image.decode().then(() => image.naturalWidth)
      addEventListener('load', async () => {
        const plain = '/plain.js'
        window.found = {
          lazy: (await import('./lazy.js')).default,
          plain: (await import(/* @vite-ignore */ plain)).default,
          images: await Promise.all([Object.assign(new Image(), { src: picture }), document.images[0]].map(widthOf)),
          background: getComputedStyle(document.querySelector('p')).backgroundImage,
          wasm: (await init()).exports.answer(),
          text: await (await fetch(new Request(new URL('/part.html', location.href)))).text(),
          workers: await Promise.all([
            new Worker(new URL('./worker.js', import.meta.url), { type: 'module' }),
            new Worker('/classic.js'),
            new Inline(),
          ].map(ask)),
          mode: document.compatMode,
          id: crypto.randomUUID(),
        }
        window.ready = true
      })`,
    'lazy.js': `import './lazy.css'; export default 'lazy'`,
    'lazy.css': 'p { background: url(./picture.svg) }',
    'worker.js': worker(`(await import('./lazy-number.js')).default`),
    'lazy-number.js': 'export default 1000',
    'inline.js': 'onmessage = ({ data }) => postMessage(data + 1)',
    'picture.svg': PICTURE,
    'answer.wasm': WASM,
  })
  const { output } = await build({
    root,
    logLevel: 'silent',
    configFile: false,
    worker: { format: 'es' },
    build: { write: false, assetsInlineLimit: 0 },
  })
  const { wave, bob } = await appParty({
    ...Object.fromEntries(output.map(({ fileName, code, source }) => [fileName, code ?? source])),
    'plain.js': `export { default } from '/lib/inner.js'`,
    'lib/inner.js': `export default 'plain'`,
    'part.html': '<b>A part</b>',
    'classic.js': `importScripts('lib/number.js'); onmessage = ({ data }) => postMessage(data + number)`,
    'lib/number.js': 'var number = 2',
  })
  const tab = await visit(wave, bob)
  expect(await inApp(tab, () => found)).toEqual({
    lazy: 'lazy',
    plain: 'plain',
    images: [7, 7],
    background: expect.stringMatching(/\/gadgets\/\w+\/assets\/picture/),
    wasm: 42,
    text: '<b>A part</b>',
    workers: [1142, 102, 101],
    mode: 'CSS1Compat',
    id: expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/),
  })
  expect(await tab.alerts()).toBe('')
})

test('links lead between pages, an outside one is only offered, and the network stays closed', async () => {
  const site = await otherSite({ '/': 'Outside' })
  const { server, wave, bob, app } = await appParty({
    'index.html': `${LISTENER}<script src="go.js"></script><a href="/sub/page.html?a=1" target="_blank">Next</a><a href="${site.url}/?secret">Out</a>`,
    'sub/page.html': `${LISTENER}<a href="../../">Home</a><iframe src="/inner.html"></iframe>`,
    'inner.html': '<p>Inner</p><script>new RTCPeerConnection().createDataChannel("a")</script>',
    'last.html': `${LISTENER}<svg><use href="/icons.svg#dot"/></svg>`,
    'icons.svg': '<svg xmlns="http://www.w3.org/2000/svg"><rect id="dot" width="7" height="7"/></svg>',
    'go.js': 'function go() { window.location.href = "/last.html" }',
  })
  // Browsers trust loopback as they do TLS, and send other headers to it.
  const [context, [name, value]] = [await profile(), bob.cookie.split('=')]
  await context.addCookies([{ name, value, url: server.url }])
  const tab = await openTab(context, `${server.url}/w/${wave.id}`)
  const link = (name) => tab.gadget().getByRole('link', { name })
  await click(link('Next'))
  await tab.gadget().locator('iframe').contentFrame().getByText('Inner').waitFor()
  expect(await inApp(tab, () => location.search)).toBe('?a=1')
  await click(link('Home'))
  await click(link('Out'))
  await tab.page.getByRole('link', { name: `${site.url}/?secret` }).waitFor()

  await inApp(tab, () => go())
  const icon = tab.gadget().locator('use')
  await expect.poll(() => icon.evaluate((use) => use.getBBox().width)).toBe(7)

  const outcomes = await inApp(
    tab,
    (url) => {
      const worker = new Worker(
        URL.createObjectURL(new Blob([`fetch('${url}').catch(() => postMessage('blocked'))`])),
      )
      const fromWorker = new Promise((resolve) =>
        worker.addEventListener('message', ({ data }) => resolve(data)),
      )
      return Promise.all([
        fetch(url).catch(() => 'blocked'),
        fetch('/api/me').then(({ status }) => status),
        fromWorker,
      ])
    },
    site.url,
  )
  expect([outcomes, site.requests]).toEqual([['blocked', 404, 'blocked'], []])
  expect(await tab.log(app)).toContainEqual(expect.stringContaining(`The sandbox blocked ${site.url}`))
  expect(await tab.alerts()).toBe('')
})

test('files come in through importFiles, and leave through sendToChat only when the person says so', async () => {
  const picking = `webxdc.importFiles({ extensions: ['.ics'], mimeTypes: ['text/plain'] }).then(async ([file]) => { window.picked = await file.text() })`
  const { wave, bob, app } = await appParty({
    'index.html': `${LISTENER}<button onclick="${picking}">Import</button>`,
  })
  const tab = await visit(wave, bob)
  const choosing = tab.page.waitForEvent('filechooser')
  await click(tab.gadget().getByRole('button'))
  const chooser = await choosing
  expect([await chooser.element().getAttribute('accept'), chooser.isMultiple()]).toEqual([
    '.ics,text/plain',
    false,
  ])
  await chooser.setFiles(join(folderOf({ 'a.ics': 'An event' }), 'a.ics'))
  await expect.poll(() => inApp(tab, () => window.picked)).toBe('An event')

  const wrong = [
    {},
    { file: { name: 'a' } },
    { file: { plainText: '' } },
    { file: { name: 'a', plainText: '', base64: '' } },
  ]
  const outcomes = await inApp(
    tab,
    (wrong) =>
      Promise.allSettled(wrong.map(webxdc.sendToChat)).then((all) => all.map(({ status }) => status)),
    wrong,
  )
  expect(outcomes).toEqual(wrong.map(() => 'rejected'))

  await inApp(tab, () =>
    webxdc.sendToChat({ text: '**Ours**\n<i>plan</i>', file: { name: 'plan.txt', base64: btoa('Friday') } }),
  )
  const downloading = tab.page.waitForEvent('download')
  await click(tab.page.getByRole('link', { name: 'Save the file' }))
  expect(readFileSync(await (await downloading).path(), 'utf8')).toBe('Friday')
  expect(await wave.messages()).toEqual([])
  await tab.open('Put it in a message')
  await tab.editor().getByText('plan.txt').waitFor()
  await tab.press('Post')
  await expect.poll(wave.messages).toMatchObject([{ parent: app.id }])
  expect(await tab.messages()).toEqual([expect.stringMatching(/^\*\*Ours\*\*<i>plan<\/i>.*plan\.txt/)])
})
