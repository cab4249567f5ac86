import { readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { JSDOM } from 'jsdom'
import { build } from 'vite'
import { expect, test } from 'vitest'
import { singleFile } from '../../scripts/single-file.js'
import { DIST, scratchFolder } from '../support/folders.ts'

const PAGE = `<!doctype html><html><head>
<link rel="stylesheet" href="./style.css">
<script type="module" src="./main.js"></script>
</head><body><p>The end</p></body></html>`

async function built(files: Record<string, string>) {
  const root = realpathSync(scratchFolder())
  for (const [name, text] of Object.entries({ 'index.html': PAGE, 'style.css': 'p{top:0}', ...files }))
    writeFileSync(join(root, name), text)
  const options = { modulePreload: { polyfill: false } }
  await build({
    root,
    base: './',
    configFile: false,
    logLevel: 'silent',
    plugins: [singleFile()],
    build: options,
  })
  return new JSDOM(readFileSync(join(root, 'dist/index.html')), { runScripts: 'outside-only' }).window
}

test.each(readdirSync(join(DIST, 'gadgets')))('%s has its script and styles inside its page', (name) => {
  const folder = join(DIST, 'gadgets', name)
  expect(readdirSync(folder).sort()).toEqual(['LICENSES.md', 'gadget.json', 'index.html', 'picture.svg'])
  const page = JSDOM.fragment(readFileSync(join(folder, 'index.html'), 'utf8'))
  expect(page.querySelectorAll('[src], [href]')).toHaveLength(0)
  expect(page.querySelectorAll('script[type=module]:not(:empty), style:not(:empty)')).toHaveLength(2)
})

test('code that looks like markup keeps its meaning, and does not end its element', async () => {
  const window = await built({
    'main.js': `
      window.text = '<!-- <script> </SCRIPT> $& <link rel="stylesheet" href="./a.css">'
      window.pattern = /(?<!--)x[</script]/`,
    'style.css': 'p::after { content: "</style><b>" }',
  })
  window.eval(window.document.scripts[0].text)

  expect(window.text).toBe('<!-- <script> </SCRIPT> $& <link rel="stylesheet" href="./a.css">')
  expect(['x/', '--x/', '-x<'].map((text) => window.pattern.test(text))).toEqual([true, false, true])
  expect(window.document.body.innerHTML.trim()).toBe('<p>The end</p>')
})

test.each([
  [
    'a second chunk',
    { 'main.js': "import('./late.js')", 'late.js': 'window.late = 1' },
    /needs assets\/late/,
  ],
  ['a script from elsewhere', { 'main.js': "import 'https://example.invalid/a.js'" }, /needs https:/],
  [
    'a large picture',
    { 'main.js': 'window.a = 1', 'style.css': 'p{background:url(./big.png)}', 'big.png': 'x'.repeat(9000) },
    /needs assets\/big/,
  ],
])('a gadget that needs %s fails the build', async (_, files, message) => {
  await expect(built(files)).rejects.toThrow(message)
})
