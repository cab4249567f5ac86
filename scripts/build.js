// Builds the four things that ship into dist/: the server, the page, the SDK and the built-in gadgets.
import { chmod, copyFile, readdir, rm } from 'node:fs/promises'
import { resolve } from 'node:path'
import { build } from 'vite'

/** @type {(root: string, options: import('vite').BuildEnvironmentOptions) => Promise<unknown>} */
const bundle = (root, options) =>
  build({
    root,
    base: './',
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

  await bundle('server', { ssr: 'main.ts', target: 'node20' })
  await chmod('dist/server/main.js', 0o755)

  await bundle('host', { assetsInlineLimit: 0 })
  await bundle('sdk', {
    lib: { entry: 'frame.ts', formats: ['iife'], name: 'frame', fileName: () => 'frame.js' },
  })

  for (const gadget of await readdir('gadgets', { withFileTypes: true })) {
    if (!gadget.isDirectory()) continue
    await bundle(`gadgets/${gadget.name}`, {})
    await copyFile(`gadgets/${gadget.name}/gadget.json`, `dist/gadgets/${gadget.name}/gadget.json`)
  }
}
