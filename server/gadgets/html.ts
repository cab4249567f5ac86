import type { DefaultTreeAdapterTypes } from 'parse5'
import { KiB } from '../../protocol/limits.ts'
import { MANIFEST_SCRIPT_TYPE } from '../../protocol/manifest.ts'
import { Refusal } from '../../protocol/refusal.ts'

/** A page may be megabytes of inlined script; what describes it is near the top. */
const HEAD_LENGTH = 64 * KiB
const MANIFEST_TAG = /<script\s[^<>]{0,200}application\/gadget\+json/i

/** What may come before the doctype, and the doctype. A script ahead of it would force quirks mode. */
const PROLOGUE = /^(?:\s|<!--(?:(?!-->).)*-->|<\?[^>]*>)*<!doctype[^>]*>/is

export function isHtml(path: string): boolean {
  return /\.html?$/i.test(path)
}

/** A page's title, and the text of the manifest in it. */
export async function describePage(html: string): Promise<{ title?: string; manifest?: string }> {
  const { parse } = await import('parse5')
  const found: { title?: string; manifest?: string } = {}
  const stack: DefaultTreeAdapterTypes.Node[] = [parse(html.slice(0, HEAD_LENGTH))]
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (!('childNodes' in node) || node.nodeName === 'svg') continue
    const text = node.childNodes.map((child) => ('value' in child ? child.value : '')).join('')
    const type = 'attrs' in node ? node.attrs.find(({ name }) => name === 'type')?.value : undefined
    if (node.nodeName === 'title') found.title ??= text
    if (node.nodeName === 'script' && type?.trim().toLowerCase() === MANIFEST_SCRIPT_TYPE)
      found.manifest ??= text
    stack.push(...node.childNodes.toReversed())
  }
  if (found.manifest === undefined && html.length > HEAD_LENGTH && MANIFEST_TAG.test(html)) {
    throw new Refusal('malformed', 'The manifest must stand in the first 64 KiB of the page.')
  }
  return found
}

/** Puts a script ahead of all of a page's own, on the same line, so that errors keep their line numbers. */
export function withScript(page: Uint8Array, url: string): Buffer {
  const head = Buffer.from(page.subarray(0, HEAD_LENGTH)).toString('latin1')
  const at = PROLOGUE.exec(head)?.[0].length ?? 0
  return Buffer.concat([
    page.subarray(0, at),
    Buffer.from(`<script src="${url}"></script>`),
    page.subarray(at),
  ])
}
