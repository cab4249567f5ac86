import { checkLimit, type Limits } from '../../../protocol/limits.ts'
import { type Body, PART_WEIGHT, type RichNode } from '../../../protocol/rich-text/vocabulary.ts'

function hrefOf(node: RichNode | undefined): string {
  return String(node?.marks?.find(({ type }) => type === 'link')?.attrs?.href ?? '')
}

function leastSizeOf(nodes: RichNode[]): number {
  let size = 0
  for (const [index, node] of nodes.entries()) {
    if (node.type === 'text') {
      const href = hrefOf(node)
      size += (node.text?.length ?? 0) + (href === hrefOf(nodes[index - 1]) ? 0 : href.length)
    } else {
      const attributes = Object.values(node.attrs ?? {}).filter((value) => value !== null)
      size += PART_WEIGHT * (1 + attributes.length) + leastSizeOf(node.content ?? [])
    }
  }
  return size
}

/** Refuses a body that is plainly too large, before an update is built from it. The gate makes the exact count. */
export function checkBodySize(body: Body, limits: Limits): void {
  checkLimit(limits, 'message', leastSizeOf(body))
}
