// Builds what ships into dist/: the server, the page, the SDK, old gadgets' libraries and the built-in gadgets.
import { execFileSync } from 'node:child_process'
import { existsSync } from 'node:fs'
import { chmod, copyFile, cp, readdir, readFile, realpath, rm, writeFile } from 'node:fs/promises'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { brotliCompress, gzip } from 'node:zlib'
import { build } from 'vite'
import { BundledPackages } from './bundled-packages.js'
import { createSbom } from './sbom.js'
import { SDK_NAMES } from './sdk-names.js'
import { singleFile } from './single-file.js'

const bundled = new BundledPackages()

/** Gadgets may overwrite these globals, so the SDK captures the browser's own before they run. */
const CAPTURED_GLOBALS =
  'Map, Set, Promise, URL, URLSearchParams, Node, Element, Error, Reflect, fetch, setTimeout'

/**
 * @param {string} root
 * @param {import('vite').BuildEnvironmentOptions} options
 * @param {import('vite').Plugin[]} plugins
 * @returns {Promise<unknown>}
 */
function bundle(root, { outDir = resolve('dist', root), ...options }, plugins = []) {
  return build({
    root,
    plugins: [bundled.plugin(outDir), ...plugins],
    base: './',
    // Loading the server's libraries file by file would take 0.4 s and 15 MB more. libsql is native.
    ssr: { noExternal: true, external: ['libsql', 'jsdom', 'pg-native'] },
    resolve: { alias: SDK_NAMES },
    configFile: false,
    logLevel: 'warn',
    oxc: { jsx: { runtime: 'automatic', importSource: 'preact', development: false } },
    build: {
      outDir,
      emptyOutDir: true,
      modulePreload: { polyfill: false },
      ...options,
    },
  })
}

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
  await copyFile('server/features/gadgets/formats/xml/nobody.svg', 'dist/libraries/nobody.svg')
  for (const [name, sources] of Object.entries(files)) {
    const paths = await Promise.all(sources.map((source) => realpath(`node_modules/${source}`)))
    bundled.add('dist/libraries', paths)
    const texts = await Promise.all(paths.map((path) => readFile(path, 'utf8')))
    await writeFile(`dist/libraries/${name}`, texts.join('\n;jQuery.migrateMute = true;\n'))
  }
}

/**
 * The scripts that the server puts into frames, and what gadgets' projects import.
 * @type {() => Promise<void>}
 */
async function buildSdk() {
  const scripts = ['frame', 'xml-frame', 'webxdc-frame', 'webxdc-database', 'webxdc-worker', 'network-check']
  for (const name of scripts) {
    await bundle('sdk', {
      lib: { entry: `${name}.ts`, formats: ['iife'], name: 'sdk', fileName: () => `${name}.js` },
      rolldownOptions: { output: { intro: `const { ${CAPTURED_GLOBALS} } = globalThis;` } },
      emptyOutDir: false,
    })
  }
  await bundle('sdk', {
    ssr: true,
    outDir: resolve('dist/kit'),
    rolldownOptions: {
      input: {
        sdk: 'sdk/index.ts',
        preact: 'sdk/preact.ts',
        testing: 'sdk/testing/index.ts',
        schema: 'sdk/schema.ts',
      },
      external: [/^preact/],
    },
  })
  const { schema } = await import(pathToFileURL('dist/kit/schema.js').href)
  await writeFile('dist/gadget.schema.json', `${JSON.stringify(schema, null, 2)}\n`)
  await rm('dist/kit/schema.js')
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'sdk/tsconfig.types.json'], {
    stdio: 'inherit',
  })
}

/**
 * Makes Chromium compile each script eagerly on a background thread, instead of each function at its first call. The
 * hint works only on the first line, where Vite puts its own code, so it is added after the build.
 * @type {(folder: string) => Promise<void>}
 */
async function hintEagerCompiling(folder) {
  for (const name of await readdir(folder)) {
    const file = `${folder}/${name}`
    if (name.endsWith('.js'))
      await writeFile(file, `//# allFunctionsCalledOnLoad\n${await readFile(file, 'utf8')}`)
  }
}

/**
 * Writes Brotli and gzip copies, at levels that would be too slow to use on each request.
 * @type {(folder: string) => Promise<void>}
 */
async function precompress(folder) {
  const jobs = (await readdir(folder)).map(async (name) => {
    const content = await readFile(`${folder}/${name}`)
    await writeFile(`${folder}/${name}.br`, await promisify(brotliCompress)(content))
    await writeFile(`${folder}/${name}.gz`, await promisify(gzip)(content, { level: 9 }))
  })
  await Promise.all(jobs)
}

/** @type {(name: string) => Promise<void>} */
async function buildGadget(name) {
  await bundle(`gadgets/${name}`, {}, [singleFile()])
  for (const file of ['gadget.json', 'picture.svg'])
    await copyFile(`gadgets/${name}/${file}`, `dist/gadgets/${name}/${file}`)
}

/** @type {() => Promise<void>} */
export async function buildAll() {
  await rm('dist', { recursive: true, force: true })

  const input = { main: 'server/main.ts', worker: 'server/worker.ts' }
  await bundle('server', { ssr: true, target: 'node20', rolldownOptions: { input } })
  await chmod('dist/server/main.js', 0o755)

  const pages = ['host/index.html', 'host/published.html', 'host/simulator.html'].map((page) => resolve(page))
  await bundle('host', { assetsInlineLimit: 0, rolldownOptions: { input: pages } })
  await hintEagerCompiling('dist/host/assets')
  await Promise.all([precompress('dist/host/assets'), buildSdk()])
  await copyLibraries()
  await cp('templates', 'dist/templates', { recursive: true })
  for (const name of await readdir('gadgets'))
    if (existsSync(`gadgets/${name}/gadget.json`)) await buildGadget(name)

  bundled.writeNotices()
  await writeFile('dist/sbom.cdx.json', `${JSON.stringify(createSbom(bundled.all()), null, 2)}\n`)
}
