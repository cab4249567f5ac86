import { expect, test } from 'vitest'
import { visit } from '../support/browser.ts'
import { rawClient } from '../support/clients.ts'
import { party } from '../support/people.ts'
import { gadgetXml } from '../support/xml.ts'
import { zip } from '../support/zip.ts'

test('private state follows a person to their other device, through an offline spell, and to nobody else', async () => {
  const { wave, ann, bob } = await party()
  const old = await wave.addFile(
    gadgetXml(
      `<p></p><script>wave.setPrivateStateCallback(function (state) { document.querySelector('p').innerHTML = state.get('hand', 'none') })</script>`,
    ),
    'g.xml',
  )
  const [laptop, phone, anns] = [await visit(wave, bob), await visit(wave, bob), await visit(wave, ann)]
  const hand = (tab) => () => tab.gadget(old).locator('p').textContent()
  for (const tab of [laptop, phone, anns]) await expect.poll(hand(tab)).toBe('none')

  await laptop.inFrame(old, "wave.getPrivateState().submitValue('hand', 'aces')")
  await expect.poll(hand(phone)).toBe('aces')
  await phone.context.setOffline(true)
  await phone.inFrame(old, "wave.getPrivateState().submitValue('hand', 'kings')")
  await expect.poll(hand(phone)).toBe('kings')
  await phone.page.evaluate(
    () =>
      new Promise((resolve) => {
        indexedDB.open('wavehost').onsuccess = ({ target }) => {
          target.result.transaction('unsavedPrivate').objectStore('unsavedPrivate').count().onsuccess =
            resolve
        }
      }),
  )
  await phone.page.close()
  await phone.context.setOffline(false)
  await phone.again()

  await expect.poll(hand(laptop)).toBe('kings')
  expect([await hand(anns)(), await old.state()]).toEqual(['none', {}])
})

test("a gadget that writes in a loop is slowed and the wave stays usable, while a viewer's writes go nowhere", async () => {
  const { wave, bob, pizza } = await party()
  const loop = await wave.addFile(
    gadgetXml(
      "<script>wave.setStateCallback(function (state) { state.submitValue('n', state.get('n', 0) + 1) })</script>",
    ),
    'g.xml',
  )
  const viewer = await visit(wave, await wave.admit('Vic', 'viewer'))
  await expect.poll(() => viewer.inFrame(loop, 'wave.getState() !== null')).toBe(true)
  await viewer.inFrame(loop, "gadgets.log('after the write')")
  await expect.poll(() => viewer.log(loop)).toEqual(['info after the write'])
  expect([await viewer.alerts(), await viewer.status(), await wave.changes()]).toEqual(['', 'Saved', []])
  await viewer.page.close()

  const bobs = await visit(wave, bob)
  await expect.poll(async () => (await bobs.log(loop))[0]).toMatch('it is being slowed down')
  await bobs.vote('2 pizzas')
  await expect.poll(pizza.state).toEqual({ [bob.id]: '2' })
})

test('state keeps its types and its order, in a page that has replaced JSON, Map and array methods', async () => {
  const { server, wave, ann, bob } = await party()
  const old = await wave.addFile(
    gadgetXml(`<script>
      JSON = { stringify: null }; function Map() {}
      Array.prototype.toJSON = function () { return 'broken' }
      Array.prototype.each = function () {}
      function report() { var state = wave.getState(); return state && String(state.getKeys()) + ' ' + wave.util.printJson(state.state_) }
    </script>`),
    'g.xml',
  )
  // Yjs would list these by client id. The large values force a snapshot, which must keep the order too.
  for (const [key, clientID] of [
    ['b', 2],
    ['c', 3],
    ['a', 1],
  ]) {
    const client = await rawClient(wave, bob)
    client.doc.clientID = clientID
    for (const value of ['x'.repeat(200_000), '']) await client.set(old, key, value)
  }
  await server.restart()

  const tab = await visit(wave, ann)
  const run = (code) => tab.inFrame(old, code)
  await expect.poll(() => run('window.report && report()')).toBe("b,c,a {b: '', c: '', a: ''}")
  await run(
    `wave.getState().submitDelta({ n: 1, yes: true, list: [1, '2'], when: new Date(0), skipped: undefined, b: NaN })`,
  )
  await expect
    .poll(() => run('report()'))
    .toBe(
      "c,a,n,yes,list,when {c: '', a: '', n: 1, yes: true, list: [1, '2'], when: '1970-01-01T00:00:00.000Z'}",
    )
  await run(
    `var state = wave.getState(); state.state_.n += 1; state.state_.hasOwnProperty('n') && state.submitDelta(state)`,
  )
  await expect.poll(async () => (await old.state()).n).toBe('\0json:2')
  await run("state.submitValue('2010', 'last')")
  await expect.poll(() => run('state.getKeys().pop()')).toBe('2010')
  await run('wave.getState().reset()')
  await expect.poll(old.state).toEqual({})
  expect(await tab.alerts()).toBe('')
})

test("a gadget with its own copy of Wave's library is served through gadgets.rpc", async () => {
  const { wave, ann, bob } = await party()
  const library = `var wave = wave || {}; wave.state_ = 'mine'; var heard = {}
    gadgets.util.registerOnLoadHandler(function () {
      gadgets.rpc.register('wave_gadget_state', function (state) { heard.state = state })
      gadgets.rpc.register('wave_participants', function (data) { heard.me = data.participants[data.myId].displayName; heard.author = data.authorId })
      gadgets.rpc.registerDefault(function (data) { heard[this.s] = Object.values(data) })
      gadgets.rpc.call(null, 'wave_enable')
      gadgets.rpc.call(null, 'wave_gadget_state', null, { a: 'early' })
    })`
  const old = await wave.addFile(
    zip({ 'g.xml': gadgetXml('<script src="http://dead.test/js/wave.js"></script>'), 'js/wave.js': library }),
    'g.zip',
  )
  const tab = await visit(wave, bob)
  await expect.poll(() => tab.inFrame(old, 'window.heard?.state')).toEqual({ a: 'early' })
  await tab.inFrame(
    old,
    "gadgets.rpc.call(null, 'wave_gadget_state', null, { a: '1' }); gadgets.rpc.call('..', 'wave_private_gadget_state', null, { b: '2' })",
  )
  await expect
    .poll(() => tab.inFrame(old, '[heard, wave.state_]'))
    .toEqual([
      {
        state: { a: '1' },
        me: 'Bob',
        author: ann.id,
        wave_gadget_mode: ['0', '0'],
        wave_private_gadget_state: ['2'],
      },
      'mine',
    ])
})

test("Wave's names give people first, then the real state, and echo a write with its types", async () => {
  const { wave, ann, bob } = await party()
  const old = await wave.addFile(`<script>
    var calls = [['script', wave.getState(), wave.getViewer()]]
    wave.setParticipantCallback(function (people) {
      calls.push(['people', people.length, wave.getState() && 'state', wave.getViewer().getDisplayName(), wave.getHost().getId()])
    })
    wave.setStateCallback(function (state, delta) { calls.push([this.label, state.get('n', 'none'), delta]) }, { label: 'state' })
  </script>`)
  await old.patch(ann, { seed: 'real' })
  const tab = await visit(wave, bob)
  await expect.poll(() => tab.inFrame(old, () => calls.length)).toBe(3)
  const readAtOnce = await tab.inFrame(old, () => {
    wave.getState().submitDelta({ n: 1, seed: null, ignored: undefined })
    return wave.getState().get('n')
  })
  await expect.poll(() => tab.inFrame(old, () => calls.length)).toBe(4)
  await wave.admit('Cleo')

  expect(readAtOnce).toBe(null)
  await expect
    .poll(() => tab.inFrame(old, () => calls))
    .toEqual([
      ['script', null, null],
      ['people', 2, null, 'Bob', ann.id],
      ['state', 'none', { seed: 'real' }],
      ['state', 1, { n: 1, seed: null }],
      ['people', 3, 'state', 'Bob', ann.id],
    ])
})

test("things happen in Wave's order, and a handler that throws stops no other", async () => {
  const { wave, ann, bob } = await party()
  const old = await wave.addFile(
    gadgetXml(`<script>
      var calls = [], register = gadgets.util.registerOnLoadHandler
      register(function () { undefinedFunction() })
      register(function () {
        calls.push(['onload', document.readyState, document.compatMode, wave.getState(), wave.getMode(), wave.isPlayback()])
        wave.setPrivateStateCallback(function (state) { calls.push(['private', state.getKeys()]) })
        wave.setStateCallback(function (state, delta) { calls.push(['state', delta, wave.isPlayback()]) })
        wave.setParticipantCallback(function (people) { calls.push(['people', people.length, wave.getState()]) })
        wave.setModeCallback(function (mode) { calls.push(['mode', mode]) })
      })
      window.onload = function () { calls.push(['load']) }
    </script>`),
    'order.xml',
  )
  await old.patch(ann, { seed: 'real' })
  const [anns, bobs] = [await visit(wave, ann), await visit(wave, bob)]
  await expect
    .poll(() => anns.inFrame(old, 'calls'))
    .toEqual([
      ['onload', 'loading', 'BackCompat', null, 0, true],
      ['load'],
      ['mode', 1],
      ['people', 2, null],
      ['state', { seed: 'real' }, false],
      ['private', []],
    ])

  const error = 'ReferenceError: undefinedFunction is not defined (order.xml, line 5)'
  expect(await anns.alerts()).toBe(`This gadget hit an error: ${error}`)
  await expect.poll(() => bobs.log(old)).toEqual([`error ${error}`])
  expect(await bobs.alerts()).toBe('')

  await anns.press('Edit')
  await expect.poll(() => anns.inFrame(old, 'calls.at(-1)')).toEqual(['mode', 2])
  expect(await bobs.page.getByRole('button', { name: 'Edit' }).count()).toBe(0)
})
