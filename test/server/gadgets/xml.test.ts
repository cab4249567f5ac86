import { expect, test } from 'vitest'
import { otherSite } from '../../support/network.ts'
import { party } from '../../support/people.ts'
import { gadgetXml } from '../../support/xml.ts'
import { zip } from '../../support/zip.ts'

/** Uploads a gadget, and gives ways to read what its frame would get. */
async function uploaded(content, name = 'g.xml', entry = 'g.xml') {
  const { server, wave, ann } = await party()
  await wave.addFile(content, name)
  const instance = (await ann.must('GET', wave.path)).instances.at(-1)
  const root = `/gadgets/${instance.gadget}/`
  const file = async (path) => (await fetch(server.url + root + path)).text()
  const page = (query = '') => file(`${entry}?mid=0&${query}`)
  const body = async (query = '') => /<body.*?>(.*)<script>gadgets/s.exec(await page(query))[1].trim()
  return { instance, root, file, page, body }
}

const CLEAN = gadgetXml('\n<p>Crème – 5 €</p>', { about: 'title="Café" height="120"' })
const windows1252 = (text) => Buffer.from(text.replace('–', '\x96').replace('€', '\x80'), 'latin1')

test.each([
  ['clean', CLEAN],
  ['with a BOM', `\ufeff${CLEAN}`],
  ['as UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['as UTF-16 without a BOM', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['as Windows-1252 under a UTF-8 label', windows1252(CLEAN)],
  ['with CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['with blank lines before the declaration', `\ufeff\r\n\n  ${CLEAN}`],
  [
    'in a zip from a Mac',
    zip({
      'repo-master/g.xml': CLEAN,
      'repo-master/pom.xml': '<project/>',
      'repo-master/index.html': '',
      '__MACOSX/repo-master/._g.xml': CLEAN,
    }),
  ],
])('a gadget saved %s works', async (how, content) => {
  const { instance, body } = await uploaded(content, how.includes('zip') ? 'g.zip' : 'g.xml')
  expect([instance.title, instance.xml.height, await body()]).toEqual(['Café', 120, '<p>Crème – 5 €</p>'])
})

const laughs = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('')

test.each([
  ['<Module>\n<ModulePrefs>\n</Module>', 'Line 3: unexpected close tag'],
  ['\n\n<?xml version="1.0"?>\n<Module title=x/>', 'Line 4: unquoted attribute value'],
  ['<Module>\n<Content>&nbsp;</Content></Module>', 'Line 2: undefined entity'],
  ['<Module><Content><![CDATA[cut short', 'unclosed tag: Content'],
  [
    `<!DOCTYPE Module [<!ENTITY e0 "ha">${laughs}]><Module>&e9;</Module>`,
    'entities expand past the limit of 1,000,000',
  ],
  [
    '<!DOCTYPE Module [<!ENTITY a "&b;"><!ENTITY b "&a;">]><Module>&a;</Module>',
    'entities nest deeper than the limit of 10',
  ],
  ['<a>'.repeat(5000), 'elements nest deeper than the limit of 100'],
  [
    '<Module><!-- & -->\n<ModulePrefs title="a & b"/>\n<Content>\nx();</Content></Module>',
    'Line 2: an & must be written as &amp;',
  ],
  ['<project/>', 'its root element is "project"'],
  ['<Module><ModulePrefs/></Module>', 'it has no Content element'],
  [
    '<Module><Content type="url" href="http://dead.test/page"/></Module>',
    'Upload a zip that holds that file too',
  ],
])('bad XML %# is refused with its cause', async (xml, cause) => {
  const { bob } = await party()
  expect((await bob.upload('g.xml', xml)).body).toMatchObject({
    status: 400,
    detail: expect.stringContaining(cause),
  })
})

test('XML past its limit is refused', async () => {
  const { bob } = await party()
  expect((await bob.upload('g.xml', gadgetXml('x'.repeat(2 ** 21)))).body.detail).toBe(
    'That is over the gadget XML limit of 2 MiB.',
  )
})

test('internal entities expand, and external ones are never fetched, even from a site that is allowed', async () => {
  const site = await otherSite()
  const { bob } = await party({ allowedOrigins: [site.url] })
  const doctype = `<!DOCTYPE Module SYSTEM "${site.url}/dtd" [<!ENTITY far SYSTEM "${site.url}/far"><!ENTITY a "Caf&#xe9;"><!ENTITY b "&a; &amp; bar">]>`
  const module = (content) =>
    `${doctype}<Module><ModulePrefs title="&b;"/><Content>${content}</Content></Module>`
  expect((await bob.upload('g.xml', module('x'))).body.title).toBe('Café & bar')
  expect((await bob.upload('g.xml', module('&far;'))).body.detail).toMatch(
    '&far; is in another file, and those are never fetched',
  )
  expect(site.requests).toEqual([])
})

test('a zip with several gadgets lists them, and entry picks one', async () => {
  const { bob } = await party()
  const two = zip({
    'r/b/two.xml': gadgetXml('', { about: 'title="Two"' }),
    'r/one.xml': gadgetXml('', { about: 'title="One"' }),
    'r/build.xml': '<project/>',
  })
  expect((await bob.upload('r.zip', two)).body).toMatchObject({
    status: 400,
    entries: [
      { entry: 'b/two.xml', title: 'Two' },
      { entry: 'one.xml', title: 'One' },
    ],
  })
  expect((await bob.upload('r.zip', two, '&entry=b/two.xml')).body.title).toBe('Two')
})

test.each([
  ['no doctype', gadgetXml('<p>'), /^<html>.*<style>body,td/s],
  ['a doctype', gadgetXml('\n <!DOCTYPE html>\n<p>'), /^<!DOCTYPE html><html>(?!.*<style>)/s],
  [
    'version 2',
    gadgetXml('<p>').replace('<Module>', '<Module specificationVersion="2.0">'),
    /^<!doctype html><html>(?!.*<style>)/s,
  ],
])('a gadget with %s gets its mode and default styles, and keeps its line numbers', async (_, xml, start) => {
  const page = await (await uploaded(xml)).page()
  const lineOf = (text) => text.split('<p>')[0].split('\n').length
  expect([start.test(page), lineOf(page)]).toEqual([true, lineOf(xml)])
})

test('the sections of a view are joined, inline or by href, and canvas is preferred', async () => {
  const xml = `<Module><ModulePrefs/><Content>default</Content><Content view="home, canvas">A</Content>
    <Content view="canvas" href="http://dead.test/g/b.html"/><Content view="home"><b id="x">C</b></Content></Module>`
  const { body } = await uploaded(zip({ 'g.xml': xml, 'b.html': 'B' }), 'g.zip')
  const views = [
    await body(),
    await body('view=home'),
    await body('view=default'),
    await body('view=unknown'),
  ]
  expect(views.map((text) => text.replaceAll('\n', ''))).toEqual(['AB', 'A<b id="x">C</b>', 'default', 'AB'])
})

test('messages are chosen by language and country, and every kind of token is replaced', async () => {
  const inside = `<Locale messages="http://dead.test/msg/all.xml"/><Locale lang="de"><msg name="hi">Hallo __UP_who__</msg></Locale>
    <Locale lang="de" country="AT"><msg name="bye">Baba</msg></Locale><Locale lang="he" language_direction="rtl" messages="gone.xml"/>`
  const after =
    '<UserPref name="who" display_name="__MSG_bye__" default_value="you"/><UserPref name="n" datatype="enum"><EnumValue value="1"/></UserPref>'
  const content =
    '__MSG_hi__|__MSG_bye__|__MSG_none__|__UP_undeclared__|__MODULE_ID__|__BIDI_DIR__ __BIDI_START_EDGE__'
  const bundle = '<messagebundle><msg name="hi"> Hello </msg><msg name="bye">Bye</msg></messagebundle>'
  const { instance, body, page } = await uploaded(
    zip({
      'g.xml': gadgetXml(content, { about: 'title="__MSG_hi__"', inside, after }),
      'msg/all.xml': bundle,
    }),
    'g.zip',
  )

  const rest = '__MSG_none__|__UP_undeclared__|0'
  expect(await body()).toBe(`Hello|Bye|${rest}|ltr left`)
  expect(await body('lang=de&country=AT&up_who=<b>&up_undeclared=x')).toBe(
    `Hallo &#60;b&#62;|Baba|${rest}|ltr left`,
  )
  expect(await body('lang=he')).toBe(`Hello|Bye|${rest}|rtl right`)
  expect(await page('lang=he')).toContain('The message bundle gone.xml is not in the package.')
  expect(instance).toMatchObject({
    title: 'Hello',
    xml: {
      prefs: [
        { label: 'Bye', initial: 'you' },
        { type: 'enum', choices: [{ value: '1', label: '1' }] },
      ],
    },
  })
})

test('a file on a dead host is the one with the longest matching path, then the nearest', async () => {
  const paths = [
    'app/img/a.png',
    'other/img/a.png',
    'other/big/img/a.png',
    'app/B.png',
    'lib/jquery.js',
    'lib/wave.js',
    'app/my file.txt',
  ]
  const files = Object.fromEntries(paths.map((path) => [path, path]))
  const { file, root } = await uploaded(
    zip({ ...files, 'app/g.xml': gadgetXml(''), 'a.css': 'p{background:url(http://dead.test/a.png)}' }),
    'g.zip',
  )

  expect(await file('~http/dead.test/svn/trunk/img/a.png?v=1')).toBe('app/img/a.png')
  expect(await file('~https/dead.test/big/img/a.png')).toBe('other/big/img/a.png')
  expect(await file('~/static/b.png')).toBe('app/B.png')
  expect(await file('~http/dead.test/my%20file.txt')).toBe('app/my file.txt')
  expect(await file('other/img/a.png')).toBe('other/img/a.png')
  expect(await file('a.css')).toBe(`p{background:url(${root}~http/dead.test/a.png)}`)
  expect(await file('~http/dead.test/none.png')).toMatch('is not in the package, and its host is blocked')

  // Wave's library is built in and a CDN's jQuery is ours, but a gadget's own copies are its own.
  expect(await file('~https/wave-api.appspot.com/public/wave.js')).toBe('')
  expect(await file('~http/dead.test/wave.js')).toBe('lib/wave.js')
  expect(await file('~http/dead.test/jquery.js')).toBe('lib/jquery.js')
  for (const url of [
    'ajax.googleapis.com/ajax/libs/jquery/1.3/jquery.js',
    'code.jquery.com/jquery-latest.js',
    'dead.test/jquery-1.4.2.min.js',
  ]) {
    expect(await file(`~http/${url}`)).toMatch(/jQuery v1\.9\.1.*jQuery Migrate/s)
  }
})
