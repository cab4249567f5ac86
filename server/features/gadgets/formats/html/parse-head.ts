import { type DefaultTreeAdapterTypes, defaultTreeAdapter, parse } from 'parse5'
import { MANIFEST_SCRIPT_TYPE } from '../../../../../protocol/manifest.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'

/** HTML repeats every unclosed `<b>` or the like in each new paragraph, so a small page can describe millions. */
const MAX_ELEMENTS = 100_000

export interface PageHead {
  title?: string
  /** The text of the manifest in the page. */
  manifest?: string
}

function parseWithinLimit(html: string): DefaultTreeAdapterTypes.Document {
  let count = 0
  const createElement: typeof defaultTreeAdapter.createElement = (...element) => {
    if (++count <= MAX_ELEMENTS) return defaultTreeAdapter.createElement(...element)
    throw new Refusal(
      'tooLarge',
      `The start of the page is over the limit of ${MAX_ELEMENTS.toLocaleString('en')} elements. Close the tags that it leaves open.`,
    )
  }
  return parse(html, { treeAdapter: { ...defaultTreeAdapter, createElement } })
}

export function parseHead(html: string): PageHead {
  const found: PageHead = {}
  const stack: DefaultTreeAdapterTypes.Node[] = [parseWithinLimit(html)]
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (!('childNodes' in node) || node.nodeName === 'svg') continue
    const text = node.childNodes.map((child) => ('value' in child ? child.value : '')).join('')
    const type = 'attrs' in node ? node.attrs.find(({ name }) => name === 'type')?.value : undefined
    if (node.nodeName === 'title') found.title ??= text
    if (node.nodeName === 'script' && type?.trim().toLowerCase() === MANIFEST_SCRIPT_TYPE)
      found.manifest ??= text
    stack.push(...node.childNodes.toReversed())
  }
  return found
}
