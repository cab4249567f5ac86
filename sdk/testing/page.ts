// Reads a gadget's folder, and runs its page in jsdom.
import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { MANIFEST_FILE, MANIFEST_SCRIPT_TYPE, parseManifest } from '../../protocol/manifest.ts'
import type { WriteRule } from '../../protocol/write-rules.ts'
import type { Gadget } from '../gadget.ts'
import * as sdk from '../index.ts'

const SCRIPT = /<!--.*?-->|<script\b([^>]*)>(.*?)<\/script/gis

function textOf(path: string): string {
  const bytes = readFileSync(path)
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes)
}

export function readFolder(location: string | URL): { entry: string; writeRules: WriteRule[] } {
  const folder = typeof location === 'string' ? resolve(location) : fileURLToPath(location.href)
  const isPage = /\.html?$/i.test(folder)
  const file = join(folder, MANIFEST_FILE)
  const index = isPage ? folder : join(folder, 'index.html')
  if (existsSync(file)) {
    const { entry = 'index.html', writeRules } = parseManifest(textOf(file), file)
    return { entry: join(folder, entry), writeRules }
  }
  if (!existsSync(index)) throw new Error(`${folder} holds no ${MANIFEST_FILE} and no index.html.`)
  const [, , json = '{}'] =
    [...textOf(index).matchAll(SCRIPT)].find(([, attributes]) =>
      attributes?.includes(MANIFEST_SCRIPT_TYPE),
    ) ?? []
  return { entry: index, writeRules: parseManifest(json, `The manifest in ${index}`).writeRules }
}

/** jsdom cannot run module scripts, so a module with no imports is run as an async function instead. */
export async function openPage(path: string, gadget: Gadget, settle: () => Promise<void>): Promise<Document> {
  const { JSDOM, VirtualConsole } = await import('jsdom').catch(() => {
    throw new Error('open() needs jsdom. Run: npm install --save-dev jsdom')
  })
  const virtualConsole = new VirtualConsole()
  for (const level of ['log', 'info', 'warn', 'error', 'debug'] as const)
    virtualConsole.on(level, console[level])
  // An exception in the page fails the run, as one in the test would.
  virtualConsole.on('jsdomError', (error: Error & { detail?: unknown }) => {
    const cause = error.cause ?? error.detail
    if (/^Uncaught/.test(error.message)) void Promise.reject(cause ?? error)
  })
  const url = pathToFileURL(path)
  const { window } = new JSDOM(textOf(path), {
    url: url.href,
    runScripts: 'outside-only',
    pretendToBeVisual: true,
    virtualConsole,
  })
  Object.assign(window, { wavehost: { ...sdk, connect: async () => gadget } })

  const modules: Array<Promise<unknown>> = []
  for (const kind of [/^(|(text|application)\/javascript)$/, /^module$/]) {
    for (const script of [...window.document.scripts].filter(({ type }) => kind.test(type))) {
      const source = script.src ? textOf(fileURLToPath(script.src)) : script.text
      if (script.type !== 'module') window.eval(source)
      else if (/^\s*(import|export)\b[^(.]/m.test(source))
        throw new Error(
          'open() cannot run a module that imports. Import its parts in the test, and give them person.gadget.',
        )
      else modules.push(window.eval(`(async () => {'use strict';${source}\n})()`) as Promise<unknown>)
    }
  }
  await Promise.all(modules)
  window.document.dispatchEvent(new window.Event('DOMContentLoaded', { bubbles: true }))
  await settle()
  return window.document
}
