// How an old gadget gets its files, its libraries and the browser that it was written for.
import { expect, test } from 'vitest'
import { click, visit } from '../support/browser.ts'
import { otherSite } from '../support/network.ts'
import { party } from '../support/people.ts'
import { gadgetXml, PICTURE } from '../support/xml.ts'
import { zip } from '../support/zip.ts'

async function running(content, files = {}, { xml = {}, ...options } = {}) {
  const { wave, ann } = await party(options)
  const old = await wave.addFile(zip({ 'g.xml': gadgetXml(content, xml), ...files }), 'g.zip')
  const tab = await visit(wave, ann)
  await expect.poll(() => tab.inFrame(old, 'wave.getState() !== null')).toBe(true)
  return { tab, old, run: (work, argument = undefined) => tab.inFrame(old, work, argument) }
}

test('URLs made at run time reach the package, and read back as they were written', async () => {
  const { tab, old, run } = await running(
    `<link rel="stylesheet" href="http://dead.test/css/a.css"><body><p id="box">x</p><script>
      var base = 'http://dead' + '.test/', box = _gel('box')
      document.write('<img src="' + base + 'a.gif"><scr' + 'ipt src="' + base + 'a.js"></scr' + 'ipt>')
      document.body.appendChild(Image()).src = base + 'a.gif'
      document.body.appendChild(new Image()).setAttribute('src', base + 'a.gif')
      document.body.appendChild(document.createElement('div')).innerHTML = '<img src=' + base + 'a.gif>'
      box.insertAdjacentHTML('afterend', "<img src='../../a.gif'>")
      box.style.backgroundImage = 'url(' + base + 'b.gif)'
      box.offsetHeight
      var request = new XMLHttpRequest(); request.open('GET', base + 'data.txt', false); request.send()
    </script>`,
    {
      'a.gif': PICTURE,
      'b.gif': PICTURE,
      'c.gif': PICTURE,
      'a.js': 'var loaded = true',
      'data.txt': 'data',
      'css/a.css': 'body{background:url("http://dead.test/c.gif")}',
    },
  )
  await expect
    .poll(() => run('[...document.images].map((image) => image.naturalWidth)'))
    .toEqual([1, 1, 1, 1, 1])
  const fetched =
    "performance.getEntriesByType('resource').filter((entry) => entry.decodedBodySize).map(({ name }) => name.replace(/.*~http./, ''))"
  await expect
    .poll(() => run(fetched))
    .toEqual(expect.arrayContaining(['dead.test/b.gif', 'dead.test/c.gif']))
  expect(
    await run(
      "[loaded, request.responseText, document.images[2].src, document.images[2].getAttribute('src')]",
    ),
  ).toEqual([true, 'data', 'http://dead.test/a.gif', 'http://dead.test/a.gif'])
  const readBack = `var pen = document.createElement('canvas').getContext('2d');
    [...document.images].forEach((image) => pen.drawImage(image, 0, 0));
    [pen.getImageData(0, 0, 1, 1).width, document.querySelector('link').sheet.cssRules.length]`
  expect(await run(readBack)).toEqual([1, 1])
  expect(await run('document.images[2].outerHTML')).toMatch('dead.test/a.gif')
  expect(await tab.log(old)).toEqual(['Nothing has been logged in this tab.'])
})

test('the log has levels, and lists missing files, blocked hosts and unknown features', async () => {
  const { tab, old } = await running(
    `<script src="gone.js"></script><img src="http://dead.test/gone.png"><p>x</p><script>
      wave.log('<b>from wave</b>'); gadgets.warn('from gadgets'); console.debug('from', { console: 1 })
      gadgets.setLogLevel(gadgets.log.ERROR); gadgets.log('left out')
      google.load('maps', '2'); gadgets.flash.embedFlash('a.swf', 'x', 9)
      new WebSocket('ws://dead.test/')
    </script>`,
    {},
    {
      xml: { inside: '<Require feature="pubsub"/><Optional feature="ads"/><Require feature="minimessage"/>' },
    },
  )
  await expect
    .poll(async () => (await tab.log(old)).sort())
    .toEqual([
      'debug from {"console":1}',
      'info <b>from wave</b>',
      'warning "http://dead.test/gone.png" is not in the package, and its host is blocked.',
      'warning The file "gone.js" is not in the package.',
      'warning The gadget loads Google\'s "maps" 2, which this server does not have.',
      'warning The gadget requires the feature "pubsub", which is unknown here.',
      'warning The gadget uses Flash, which browsers no longer have.',
      'warning The gadget would use the feature "ads", which is unknown here.',
      'warning The sandbox blocked ws://dead.test/',
      'warning from gadgets',
    ])
  // Only a resource timing entry tells of a failed background, so it is loaded until one has.
  const loadBackground = () => {
    document.querySelector('p').style.background = `url(none.png?${performance.now()})`
    return document.body.offsetHeight
  }
  await expect
    .poll(() => tab.inFrame(old, loadBackground).then(async () => (await tab.log(old)).join()), {
      interval: 300,
    })
    .toContain('warning The file "none.png" is not in the package.')
  expect(await tab.alerts()).toBe('')
  await tab.page.getByLabel('Show in the log').selectOption('Errors')
  await expect.poll(() => tab.log(old)).toEqual(['Nothing has been logged in this tab.'])
})

test.each([
  [
    'a CDN',
    '<script src="//ajax.googleapis.com/ajax/libs/jquery/1.3.2/jquery.min.js"></script><script src="http://code.jquery.com/ui/1.8.9/jquery-ui.js"></script><script>$(start)</script>',
  ],
  [
    'google.load',
    '<script src="http://www.google.com/jsapi?key=x"></script><script>google.load("jquery", "1"); google.load("jqueryui", "1.7"); google.setOnLoadCallback(start)</script>',
  ],
])('jQuery and jQuery UI come from %s, with what later versions dropped', async (_, loading) => {
  const { run } = await running(
    `<div></div><script>function start() { $('div').slider(); window.old = [$.browser.webkit, typeof $().live] }</script>${loading}`,
  )
  await expect.poll(() => run("[window.old, $('.ui-slider-handle').length]")).toEqual([[true, 'function'], 1])
})

test('forms, cookies and storage work as they did, and only in memory', async () => {
  const { tab, old, run } =
    await running(`<form action="javascript:sent.push('100%25')" onsubmit="sent.push('event')"><input></form>
    <a href="#" onclick="sent.push('hash')">Hash</a><script>var sent = []</script>`)
  await tab.gadget(old).locator('input').press('Enter')
  await click(tab.gadget(old).getByText('Hash'))
  const script = `document.cookie = 'a=1; path=/'; document.cookie = 'b=2'; document.cookie = 'b=; expires=Thu, 01 Jan 1970 00:00:00 GMT'
    localStorage.setItem('k', 1); [sent, document.cookie, localStorage.getItem('k'), localStorage.length, origin]`
  expect(await run(script)).toEqual([['event', '100%', 'hash'], 'a=1', '1', 1, 'null'])
  expect([await tab.page.evaluate('[document.cookie, localStorage.length]'), await tab.alerts()]).toEqual([
    ['', 0],
    '',
  ])
})

test('makeRequest and getProxyUrl reach the package and allowed sites, and the frame itself reaches neither', async () => {
  const feed =
    '<rss><channel><title>News</title><item><title>One</title><link>http://n.test/1</link><pubDate>Thu, 01 Jan 1970 00:00:02 GMT</pubDate></item></channel></rss>'
  const site = await otherSite({
    '/feed': feed,
    '/p.gif': PICTURE,
    '/post': (request, response) => request.pipe(response),
  })
  const closed = await otherSite()
  const { run } = await running('', { 'words.json': '{"own": true}' }, { allowedOrigins: [site.url] })
  const answers = await run(
    async ([open, closed]) => {
      const ask = (url, parameters) =>
        new Promise((resolve) => gadgets.io.makeRequest(url, resolve, parameters))
      const picture = Object.assign(new Image(), { src: gadgets.io.getProxyUrl(`${open}/p.gif`) })
      await picture.decode()
      return [
        (await ask('http://dead.test/words.json', { CONTENT_TYPE: 'JSON' })).data,
        (await ask(_args().url.replace('g.xml', 'words.json'))).text,
        (await ask(`${open}/post`, { METHOD: 'POST', POST_DATA: gadgets.io.encodeValues({ a: 'b c' }) }))
          .text,
        (await ask(`${open}/feed`, { CONTENT_TYPE: 'DOM' })).data.documentElement.nodeName,
        (await new Promise((resolve) => _IG_FetchFeedAsJSON(`${open}/feed`, resolve))).Entry,
        (await ask(closed)).errors[0],
        await new Promise((resolve) => _IG_FetchContent(closed, resolve)),
        await fetch(new Request(`${open}/direct`)).catch(() => 'blocked'),
      ]
    },
    [site.url, closed.url],
  )
  expect(answers).toEqual([
    { own: true },
    '{"own": true}',
    'a=b%20c',
    'rss',
    [{ Title: 'One', Link: 'http://n.test/1', Date: 2 }],
    expect.stringMatching('may not fetch'),
    '',
    'blocked',
  ])
  expect([closed.requests, site.requests.includes('/direct')]).toEqual([[], false])
})

test("a loader like GWT's early ones finds its code from the frame's URL, and writes it into the page", async () => {
  const loader = `<script>
    var base = _args().url.substring(0, _args().url.lastIndexOf('/') + 1), prefs = new _IG_Prefs()
    var metas = [prefs.getString('gwt:onLoadErrorFn'), prefs.getArray('gwt:property'), /lang=/.test(location.search)]
    _IG_RegisterOnloadHandler(function () { document.write('<script src="' + _IG_GetCachedUrl(base + 'AB12.cache.js') + '"><\\/script>') })
  </script><p>Still here</p>`
  const { run } = await running(loader, {
    'AB12.cache.js': "var compiled = document.querySelector('p').innerHTML",
  })
  expect(await run('[metas, compiled]')).toEqual([['', [], true], 'Still here'])
})

test.each(['contentDocument', 'contentWindow.document'])(
  "a loader like GWT's later ones gets a stand-in for its frame's %s",
  async (way) => {
    const { run } = await running(`<script>
    function shop() {}
    shop.__moduleBase = ''
    var frame = document.createElement('iframe')
    frame.id = 'shop'
    document.body.appendChild(frame)
    var inner = frame.${way}
    inner.open(); inner.write('<html><body></body></html>'); inner.close()
    function install(code) {
      var script = inner.createElement('script'), body = inner.getElementsByTagName('body')[0]
      script.appendChild(inner.createTextNode(code)); body.appendChild(script); body.removeChild(script)
    }
    install('var $wnd = window.parent, $doc = $wnd.document; function Ab() { return typeof $wnd.wave.getState }')
    install('$doc.title = Ab()')
  </script>`)
    expect(await run('[document.title, parent === window]')).toEqual(['function', false])
  },
)

test('a zip with several gadgets asks which one, and a gadget can be added by URL', async () => {
  const site = await otherSite({ '/far.xml': gadgetXml('', { about: 'title="From afar"' }) })
  const { wave, ann } = await party({ allowedOrigins: [site.url] })
  const tab = await visit(wave, ann)
  const buffer = zip({
    'a.xml': gadgetXml('', { about: 'title="First"' }),
    'b.xml': gadgetXml('', { about: 'title="Second"' }),
  })
  await tab.page.getByLabel('Upload a gadget').setInputFiles({ name: 'both.zip', mimeType: '', buffer })
  await tab.press(/Second/)
  await tab.page.getByRole('article', { name: 'Second' }).waitFor()

  await tab.press('Add by URL')
  await tab.page.getByLabel('Address').fill(`${(await otherSite()).url}/far.xml`)
  await tab.confirm('Add')
  await expect.poll(tab.alerts).toMatch('Its operator can allow that')
  await tab.page.getByLabel('Address').fill(`${site.url}/far.xml`)
  await tab.confirm('Add')
  await expect
    .poll(() => tab.page.locator('article h2').allInnerTexts())
    .toEqual(['Pizza vote', 'Board', 'Second', 'From afar'])
})
