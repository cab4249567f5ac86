// Builds the four things that ship into dist/: the server, the page, the SDK and the built-in gadgets.
import { chmod, copyFile, readdir, rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { build } from 'vite'

/** The notices of the libraries that a bundle holds go beside it. */
const LICENSES = { fileName: 'LICENSES.md' }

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

/** @type {() => Promise<void>} */
export async function buildAll() {
  await rm('dist', { recursive: true, force: true })

  await bundle('server', { ssr: 'main.ts', target: 'node20', license: LICENSES })
  await chmod('dist/server/main.js', 0o755)

  await bundle('host', { assetsInlineLimit: 0, license: LICENSES })
  await bundle('sdk', {
    lib: { entry: 'frame.ts', formats: ['iife'], name: 'frame', fileName: () => 'frame.js' },
  })

  for (const gadget of await readdir('gadgets', { withFileTypes: true })) {
    if (!gadget.isDirectory()) continue
    await bundle(`gadgets/${gadget.name}`, {})
    await copyFile(`gadgets/${gadget.name}/gadget.json`, `dist/gadgets/${gadget.name}/gadget.json`)
  }
}
