import { KiB } from '../../../../../protocol/limits.ts'
import { MANIFEST_SCRIPT_TYPE } from '../../../../../protocol/manifest.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import { type Content, readStart } from '../../../../base/files.ts'
import { toUtf8 } from '../../../../base/text-encoding.ts'
import { inWorker } from '../in-worker.ts'
import type { PageHead } from './parse-head.ts'

/** A page may be megabytes of inlined script; what describes it is near the top. */
const HEAD_LENGTH = 64 * KiB
const MANIFEST_TAG = /<script\s[^<>]{0,200}application\/gadget\+json/i

export function isHtml(path: string): boolean {
  return /\.html?$/i.test(path)
}

/** A page's manifest, and its title if that is wanted. */
export async function describePage(content: Content, wantsTitle: boolean): Promise<PageHead> {
  const { text: head, isWhole } = await readStart(content, HEAD_LENGTH)
  // Built-in gadgets need neither, so the server starts without a worker.
  const needsParsing = wantsTitle || head.toLowerCase().includes(MANIFEST_SCRIPT_TYPE)
  const found = needsParsing ? await inWorker('That page', 'parseHead', head) : {}
  if (found.manifest === undefined && !isWhole && (await hasManifestTag(content))) {
    throw new Refusal('malformed', 'The manifest must stand in the first 64 KiB of the page.')
  }
  return found
}

async function hasManifestTag(content: Content): Promise<boolean> {
  let text = ''
  for await (const piece of toUtf8(content())) {
    text = text.slice(-300) + Buffer.from(piece).toString('latin1')
    if (MANIFEST_TAG.test(text)) return true
  }
  return false
}
