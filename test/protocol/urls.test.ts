import fc from 'fast-check'
import { expect, test } from 'vitest'
import { toExternalUrl, toLocalUrl } from '../../protocol/local-urls.ts'
import { rewriteHtml } from '../../protocol/markup-urls.ts'

const ROOT = '/club/gadgets/abc/'
const PAGE = `${ROOT}app/g.xml`

test.each([
  ['http://dead.test/img/a.png?v=2#x', `${ROOT}~http/dead.test/img/a.png?v=2#x`],
  [' HTTPS://Dead.test:8443/a b.js', `${ROOT}~https/dead.test:8443/a%20b.js`],
  ['//dead.test/../../../api/me', `${ROOT}~http/dead.test/api/me`],
  ['../../img/a.png', `${ROOT}~/img/a.png`],
  ['/static/a.png', `${ROOT}~/static/a.png`],
  [`http://another.name${ROOT}a.png`, `${ROOT}a.png`],
  ['http://localhost:3000/avatars/0123456789abcdef/2', '/club/avatars/0123456789abcdef/2'],
  ...['img/a.png', '../img/a.png', '#', '', 'data:,a', 'http://', `${ROOT}a.png`].map((url) => [url, url]),
])('%j is loaded from %j', (url, local) => {
  expect(toLocalUrl(url, ROOT, PAGE)).toBe(local)
  expect(toLocalUrl(local, ROOT, PAGE)).toBe(local)
})

test('a local URL leads back to the one it stands for', () => {
  const url = 'https://dead.test/a.png?v=2'
  expect(toExternalUrl(`http://server${toLocalUrl(url, ROOT, PAGE)}`, ROOT)).toBe(url)
  expect(toExternalUrl(`${ROOT}a.png`, ROOT)).toBeUndefined()
})

test.each([
  [
    `<IMG alt="a > b" SRC=//h/a><td background='//h/b'>`,
    `<IMG alt="a > b" SRC=[//h/a]><td background='[//h/b]'>`,
  ],
  ['<link href="//h/a"><a href="//h/b">', '<link href="[//h/a]"><a href="//h/b">'],
  [
    `<p style="background:url('//h/a')"><style>@import "//h/b"</style>`,
    `<p style="background:url('[//h/a]')"><style>@import "[//h/b]"</style>`,
  ],
  ['<script src="//h/a">"<img src=//h/b>"</script>', '<script src="[//h/a]">"<img src=//h/b>"</script>'],
  [
    '<!-- <img src=a> --><textarea><img src=b></textarea><img src=c',
    '<!-- <img src=a> --><textarea><img src=b></textarea><img src=[c]',
  ],
])('the URLs that %s loads are found, and no others', (html, marked) => {
  expect(rewriteHtml(html, (url) => `[${url}]`).replaceAll(' crossorigin', '')).toBe(marked)
})

test('markup, however broken, keeps every character that is not a URL', () => {
  const pieces = fc.constantFrom(
    '<',
    '>',
    '<td',
    '<style',
    '</style>',
    '<!--',
    '-->',
    ' ',
    '\n',
    'src',
    'style',
    '=',
    '"',
    "'",
    '/',
    'url(',
    '//h',
  )
  const property = fc.property(fc.array(pieces, { maxLength: 30 }), (parts) => {
    expect(rewriteHtml(parts.join(''), String)).toBe(parts.join(''))
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})
