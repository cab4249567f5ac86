// Builds what ships into dist/: the server, the page, the SDK, old gadgets' libraries and the built-in gadgets.
import { execFileSync } from 'node:child_process'
import { chmod, copyFile, cp, readdir, readFile, rm, writeFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { build } from 'vite'

/** The notices of the libraries that a bundle holds go beside it. */
const LICENSES = { fileName: 'LICENSES.md' }

/** Gadgets have their own things by these names, so the SDK takes the browser's before they run. */
const GLOBALS_TO_KEEP =
  'Map, Set, Promise, URL, URLSearchParams, Node, Element, Error, Reflect, fetch, setTimeout'

/** @type {(root: string, options: import('vite').BuildEnvironmentOptions) => Promise<unknown>} */
const bundle = (root, options) =>
  build({
    root,
    base: './',
    // Loading the server's libraries file by file would take 0.4 s and 15 MB more. libsql is native.
    ssr: { noExternal: true, external: ['libsql'] },
    configFile: false,
    logLevel: 'warn',
    oxc: { jsx: { runtime: 'automatic', importSource: 'preact', development: false } },
    build: {
      outDir: resolve('dist', root),
      emptyOutDir: true,
      modulePreload: { polyfill: false },
      ...options,
    },
  })

/**
 * The libraries that old gadgets load from CDNs. jQuery 1.9 with its migration plug-in behaves like
 * every version back to 1.3. Each file keeps its licence notice.
 * @type {() => Promise<void>}
 */
async function copyLibraries() {
  const files = {
    'jquery.js': ['jquery/jquery.min.js', 'jquery/jquery-migrate.min.js'],
    'jquery-ui.js': ['jqueryui/jquery-ui.min.js'],
    'jquery-ui.css': ['jqueryui/jquery-ui.min.css'],
    'nothing.js': [],
    'nothing.css': [],
  }
  await cp('node_modules/jqueryui/images', 'dist/libraries', { recursive: true })
  await copyFile('server/gadgets/xml/nobody.svg', 'dist/libraries/nobody.svg')
  for (const [name, sources] of Object.entries(files)) {
    const texts = await Promise.all(sources.map((source) => readFile(`node_modules/${source}`, 'utf8')))
    await writeFile(`dist/libraries/${name}`, texts.join('\n;jQuery.migrateMute = true;\n'))
  }
}

/** @type {() => Promise<void>} */
export async function buildAll() {
  await rm('dist', { recursive: true, force: true })

  await bundle('server', { ssr: 'main.ts', target: 'node20', license: LICENSES })
  await chmod('dist/server/main.js', 0o755)

  const pages = ['host/index.html', 'host/published.html'].map((page) => resolve(page))
  await bundle('host', { assetsInlineLimit: 0, license: LICENSES, rolldownOptions: { input: pages } })
  for (const name of ['frame', 'xml-frame']) {
    await bundle('sdk', {
      lib: { entry: `${name}.ts`, formats: ['iife'], name: 'sdk', fileName: () => `${name}.js` },
      rolldownOptions: { output: { intro: `const { ${GLOBALS_TO_KEEP} } = globalThis;` } },
      emptyOutDir: false,
    })
  }
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'sdk/tsconfig.types.json'], {
    stdio: 'inherit',
  })
  await copyLibraries()

  for (const gadget of await readdir('gadgets', { withFileTypes: true })) {
    if (!gadget.isDirectory()) continue
    await bundle(`gadgets/${gadget.name}`, {})
    await copyFile(`gadgets/${gadget.name}/gadget.json`, `dist/gadgets/${gadget.name}/gadget.json`)
  }
}
