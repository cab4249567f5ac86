// What the container gave a gadget besides Wave's API: prefs, sizes, views, widgets and helpers.
import { expect, test } from 'vitest'
import { click, PHONE, visit } from '../support/browser.ts'
import { party } from '../support/people.ts'
import { gadgetXml } from '../support/xml.ts'

async function running(xml, options = {}) {
  const { wave, ann, bob } = await party()
  const old = await wave.addFile(xml, 'g.xml')
  const tab = await visit(wave, ann, options)
  await tab.frameOf(old).scrollIntoViewIfNeeded()
  await expect.poll(() => tab.inFrame(old, 'wave.getState() !== null')).toBe(true)
  return { wave, ann, bob, tab, old, run: (work) => tab.inFrame(old, work) }
}

test('settings are shared: the form restarts the gadget for everyone, and a pref that it sets does not', async () => {
  const after = `<UserPref name="who" display_name="Guest" default_value="you"/><UserPref name="loud" display_name="Loud" datatype="bool"/>
    <UserPref name="size" display_name="Size" datatype="enum" default_value="m"><EnumValue value="m"/><EnumValue value="l" display_value="Large"/></UserPref>
    <UserPref name="tops" display_name="Toppings" datatype="list" default_value="a|b"/><UserPref name="n" display_name="Count" datatype="number" default_value="1"/>
    <UserPref name="secret" datatype="hidden" default_value="h"/>`
  const content = `<p>Hello __UP_who__</p><pre></pre><script>var prefs = new gadgets.Prefs()
    document.querySelector('pre').textContent = [prefs.getString('who'), prefs.getBool('loud'), prefs.getString('size'), prefs.getArray('tops').join('+'), prefs.getFloat('n'), prefs.getString('secret')]</script>`
  const { wave, bob, tab, old, run } = await running(
    gadgetXml(content, { about: 'title="For __UP_who__"', inside: '<Require feature="setprefs"/>', after }),
    PHONE,
  )
  const bobs = await visit(wave, bob)
  const shown = () =>
    bobs
      .gadget(old)
      .locator('p, pre')
      .allTextContents()
      .catch(() => [])
  await expect.poll(shown).toEqual(['Hello you', 'you,false,m,a+b,1,h'])

  await tab.press('Settings', tab.page.getByRole('article').last())
  const form = tab.page.getByRole('dialog')
  await form.getByLabel('Guest').fill('<b>&')
  await click(form.getByLabel('Loud'))
  await form.getByLabel('Size').selectOption('Large')
  await form.getByLabel('Toppings').fill('x|y\nz')
  await form.getByLabel('Count').fill('2.5')
  expect(await form.getByText('secret').count()).toBe(0)
  await tab.confirm('Save')
  await expect.poll(shown).toEqual(['Hello <b>&', '&#60;b&#62;&,true,l,x|y+z,2.5,h'])

  await bobs.page.getByRole('article', { name: 'For <b>&' }).waitFor()
  await bobs.inFrame(old, 'window.sameRun = true')
  await tab.gadget(old).getByText('Hello <b>&').waitFor()
  expect(await run("prefs.set('secret', 'new'); prefs.getString('secret')")).toBe('new')
  await expect
    .poll(() => bobs.inFrame(old, "[prefs.getString('secret'), window.sameRun, wave.getState()?.getKeys()]"))
    .toEqual(['new', true, []])
})

test('a frame has its declared size, grows if it must, and obeys the gadget', async () => {
  const { tab, old, run } = await running(
    gadgetXml('<div id="box" style="height:50px"></div>', { about: 'title="Old" height="120" width="300"' }),
  )
  const size = async () => Object.values(await tab.frameOf(old).boundingBox()).slice(2)
  expect(await size()).toEqual([300, 120])
  const steps = [
    ["box.style.height = '200px'", [300, 200]],
    ["box.style.height = '10px'", [300, 120]],
    ["box.style.height = '100%'; box.style.marginTop = '30px'", [300, 150]],
    ["box.style.marginTop = '40px'", [300, 160]],
    ["box.style.marginTop = '0'", [300, 120]],
    ["box.style.height = '80px'; gadgets.window.adjustHeight()", [300, 80]],
    ['gadgets.window.adjustHeight(40); gadgets.window.adjustWidth(250)', [250, 40]],
  ]
  for (const [code, expected] of steps) {
    await run(code)
    await expect.poll(size).toEqual(expected)
  }
  await run("gadgets.window.setTitle('<i>New</i>'); wave.setSnippet('3 <b>votes')")
  await expect.poll(() => tab.page.locator('article h2').last().innerText()).toBe('<i>New</i> · 3 b votes')
})

test("a gadget moves between its views, in the person's language", async () => {
  const xml = `<Module><ModulePrefs><Locale><msg name="m">Hello</msg></Locale><Locale lang="de"><msg name="m">Hallo</msg></Locale></ModulePrefs>
    <Content view="canvas">Large __MSG_m__</Content><Content view="home">Small</Content></Module>`
  const { tab, old, run } = await running(xml, { locale: 'de-AT' })
  await tab.gadget(old).getByText('Large Hallo').waitFor()
  expect(
    await run(
      "var prefs = new gadgets.Prefs(); [prefs.getLang(), prefs.getCountry(), prefs.getMsg('m'), prefs.getMsg('toString')]",
    ),
  ).toEqual(['de', 'AT', 'Hallo', ''])
  await run(
    'setTimeout(() => gadgets.views.requestNavigateTo(gadgets.views.getSupportedViews().home, { page: 2 }))',
  )
  await tab.gadget(old).getByText('Small').waitFor()
  expect(await run('[gadgets.views.getCurrentView().getName(), gadgets.views.getParams()]')).toEqual([
    'home',
    { page: 2 },
  ])
})

test('messages, tabs and wave.ui draw their widgets', async () => {
  const { tab, old, run } = await running(
    gadgetXml(`<div id="two">Second page</div><a id="go">Go</a><div id="ask">Sure?</div><script>
      var chosen = [], allow = false, tabs = new gadgets.TabSet(__MODULE_ID__, 'Two'), messages = new _IG_MiniMessage()
      tabs.addTab('One', { callback: function (id) { chosen.push(id); _gel(id).innerHTML = 'First page' } })
      tabs.addTab('Two', 'two')
      messages.createDismissibleMessage('Welcome', function () { return allow })
      messages.createTimerMessage('Brief', 0.01)
      wave.ui.makeButton(_gel('go')); wave.ui.makeDialog(_gel('ask'), 'Question')
    </script>`),
  )
  const gadget = tab.gadget(old)
  const text = async () => (await gadget.locator('body').innerText()).replace(/\s+/g, ' ')
  await expect.poll(text).toBe('Welcome× One Two Second page Go Question× Sure?'.replaceAll('×', ' ×'))
  await click(gadget.getByRole('tab', { name: 'One' }))
  for (const index of [1, 0]) await click(gadget.getByRole('button', { name: 'Close' }).nth(index))
  expect(await text()).toBe('Welcome × One Two First page Go')
  await run('allow = true; tabs.swapTabs(0, 1)')
  await click(gadget.getByRole('button', { name: 'Close' }))
  expect(await run('[tabs.getSelectedTab().getIndex(), chosen.length, go.className]')).toEqual([
    1,
    1,
    'wavebutton',
  ])
  await run('tabs.removeTab(1)')
  expect(await text()).toBe('Two Second page Go')
})

test('the small helpers behave as they did', async () => {
  const { wave, ann, run } = await running(
    gadgetXml('', { inside: '<Require feature="views"><Param name="a">b</Param></Require>' }),
  )
  const cases = [
    [`gadgets.util.escapeString('<a href="x">&\\n')`, '&#60;a href=&#34;x&#34;&#62;&&#10;'],
    ["gadgets.util.unescapeString('&#60;')", '<'],
    ["gadgets.util.escape({ a: ['<'] }, true)", { a: ['&#60;'] }],
    ["gadgets.util.getUrlParameters('http://h/?a=1+2&b=%26#c=3')", { a: '1 2', b: '&', c: '3' }],
    ["['wave', 'views', 'tabs'].map(gadgets.util.getFeatureParameters)", [{}, { a: 'b' }, null]],
    ["gadgets.util.makeClosure('s', function (a, b) { return this + a + b }, 1)(2)", 's12'],
    ["[gadgets.json.parse('{bad'), gadgets.json.stringify(window)]", [false, null]],
    ["[gadgets.flash.getMajorVersion(), gadgets.skins.getProperty('BG_COLOR')]", [0, '']],
    ["try { new gadgets.Prefs().set('a', 1) } catch (error) { /setprefs/.test(error) }", true],
    ["gadgets.views.bind('/{a}/{b=2}', { a: 1 })", '/1/2'],
    ['wave.getWaveId()', wave.id],
    [
      '[wave.viewer_.id_, wave.host_.displayName_, wave.participants_.length, wave.mode_]',
      [ann.id, 'Ann', 2, 1],
    ],
    ['wave.receiveState_({ local: 1 }); wave.getState().toString()', '{\n  local: 1\n}'],
    [
      "[_hesc('<&>'), _esc('a b'), _trim(' a '), _striptags('<b>a</b>'), _IG_Callback(Array, 2)('first')]",
      ['&#60;&#38;&#62;', 'a%20b', 'a', 'a', ['first', 2]],
    ],
    ["_exportSymbols('a.b', ['c', 1]); a.b.c", 1],
    [
      `html_sanitize('<b onclick="x()">a</b><script>x()</' + 'script><form><a href="javascript:x()">b</a></form><a href="http://h/">c</a>', String)`,
      '<b>a</b><a>b</a><a href="http://h/">c</a>',
    ],
    [
      "new Promise((done) => osapi.newBatch().add('me', osapi.people.getViewer()).add('owner', osapi.people.getOwner()).add('rest', osapi.people.getViewerFriends()).execute(done))",
      {
        me: { id: ann.id, displayName: 'Ann' },
        owner: { isViewer: true },
        rest: { list: [{ displayName: 'Bob' }] },
      },
    ],
  ]
  for (const [code, result] of cases)
    expect({ code, result: await run(code) }).toMatchObject({ code, result })
})
