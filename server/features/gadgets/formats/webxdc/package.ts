// Reads a package as a webxdc app.

import { API_FILE } from '../../../../../protocol/formats/webxdc/app.ts'
import { UPDATE_RULES } from '../../../../../protocol/formats/webxdc/updates.ts'
import { KiB } from '../../../../../protocol/limits.ts'
import { MANIFEST_FILE, type Manifest } from '../../../../../protocol/manifest.ts'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'
import { contentOf, type Files, readStart } from '../../../../base/files.ts'
import { isHtml } from '../html/page.ts'
import { inWorker } from '../in-worker.ts'
import type { AppManifest } from './parse-manifest.ts'

const APP_MANIFEST = 'manifest.toml'
const ENTRY = 'index.html'
const ICONS = ['icon.png', 'icon.jpg']
const API_TAG = /<script\s[^<>]{0,200}src\s*=\s*["']?\.?\/?webxdc\.js/i
const MAX_PAGE_BYTES = 1024 * KiB

export function isXdc(name: string): boolean {
  return /\.xdc$/i.test(name)
}

/** Recognises a webxdc app by the .xdc ending, or else by its files. `entry` is the page that was asked for. */
export async function isApp(files: Files, name: string, entry = ENTRY): Promise<boolean> {
  const api = files.get(API_FILE)
  const page = files.get(ENTRY)
  if (isXdc(name) || (api && page && (await readStart(api, 1)).text === '')) return true
  // The name may include a wrapping folder, which has been stripped from the paths.
  const startsElsewhere = entry !== ENTRY && (files.has(entry) || !entry.endsWith(`/${ENTRY}`))
  if (files.has(MANIFEST_FILE) || startsElsewhere) return false
  if (api || files.has(APP_MANIFEST)) return true
  return page !== undefined && API_TAG.test((await readStart(page, MAX_PAGE_BYTES)).text)
}

/** Messengers run an app whose manifest they cannot read, so its `flaw` is only for its developer. */
export async function readAppManifest(files: Files): Promise<AppManifest> {
  const file = files.get(APP_MANIFEST)
  if (!file) return {}
  const { text } = await readStart(file, 64 * KiB)
  return inWorker(`The app's ${APP_MANIFEST}`, 'parseAppManifest', text, APP_MANIFEST)
}

/**
 * Builds an app's manifest. It also empties or adds `webxdc.js`, and that empty file identifies the app when an export
 * is imported.
 */
export async function adoptApp(files: Files, titled: (name?: string) => string): Promise<Manifest> {
  if (!files.has(ENTRY)) {
    const pages = [...files.keys()].filter(isHtml)
    const nearest = pages.find((path) => path.toLowerCase().endsWith(ENTRY)) ?? pages[0]
    throw new Refusal(
      'malformed',
      `A webxdc app starts at ${ENTRY}, and this package has none at its top${nearest ? `, only ${quote(nearest, 80)}` : ''}.`,
    )
  }
  files.set(API_FILE, contentOf(new Uint8Array()))
  const { name, sourceUrl } = await readAppManifest(files)
  const icon = ICONS.find((path) => files.has(path))
  return {
    title: titled(name),
    entry: ENTRY,
    picture: icon,
    writeRules: UPDATE_RULES,
    webxdc: { icon, sourceUrl },
  }
}
