import type { DefaultTreeAdapterTypes } from 'parse5'
import { KiB } from '../../../../../protocol/limits.ts'
import { MANIFEST_SCRIPT_TYPE } from '../../../../../protocol/manifest.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import { type Content, readStart } from '../../../../base/files.ts'
import { toUtf8 } from '../../../../base/text-encoding.ts'

/** A page may be megabytes of inlined script; what describes it is near the top. */
const HEAD_LENGTH = 64 * KiB
const MANIFEST_TAG = /<script\s[^<>]{0,200}application\/gadget\+json/i

export function isHtml(path: string): boolean {
  return /\.html?$/i.test(path)
}

/** A page's title, and the text of the manifest in it. */
export async function describePage(content: Content): Promise<{ title?: string; manifest?: string }> {
  const { parse } = await import('parse5')
  const { text: head, isWhole } = await readStart(content, HEAD_LENGTH)
  const found: { title?: string; manifest?: string } = {}
  const stack: DefaultTreeAdapterTypes.Node[] = [parse(head)]
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (!('childNodes' in node) || node.nodeName === 'svg') continue
    const text = node.childNodes.map((child) => ('value' in child ? child.value : '')).join('')
    const type = 'attrs' in node ? node.attrs.find(({ name }) => name === 'type')?.value : undefined
    if (node.nodeName === 'title') found.title ??= text
    if (node.nodeName === 'script' && type?.trim().toLowerCase() === MANIFEST_SCRIPT_TYPE)
      found.manifest ??= text
    stack.push(...node.childNodes.toReversed())
  }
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
