// The HTML for each node and mark of a message, shared by the reading view, the editor and exports. A message cannot
// supply tag names, attribute names or URLs, except for a link's address, which is validated again here.
import { formatSize } from '../limits.ts'
import {
  attributesOf,
  isSafeLink,
  type Mark,
  type MarkName,
  type NodeName,
  type RichNode,
} from './vocabulary.ts'

/** The placeholder for a node's content, as in ProseMirror. */
const HOLE = 0

/** An element, in the form of ProseMirror's `DOMOutputSpec`. A string among its children is text. */
export type Markup = readonly [tag: string, attributes: Record<string, string>, ...children: Child[]]
export type Child = Markup | string | typeof HOLE

/** The lookups that rendering a message needs. */
export interface RenderLookups {
  /** A mentioned person's current name, if they are known. */
  nameOf(id: string): string | undefined
  /** An attachment's URL, if this reader may access it. */
  urlOf(attachmentId: string): string | undefined
}

type StringAttributes = Record<string, string>

const cell =
  (tag: string) =>
  ({ colspan = '1', rowspan = '1' }: StringAttributes): Markup => [tag, { colspan, rowspan }, HOLE]

function attachment(
  { id = '', name = '', size, width = '0', height = '0' }: StringAttributes,
  lookups: RenderLookups,
): Markup {
  const href = lookups.urlOf(id)
  const label: Child[] = [name || 'A file', ' ', ['small', {}, formatSize(Number(size))]]
  const marker = {
    class: 'attachment',
    'data-attachment': JSON.stringify({
      id,
      name,
      size: Number(size),
      width: Number(width),
      height: Number(height),
    }),
  }
  if (!href) return ['div', marker, ['span', { class: 'file' }, ...label]]
  if (width === '0') return ['div', marker, ['a', { class: 'file', href, download: name }, ...label]]
  const picture: Markup = ['img', { src: href, alt: name, width, height, loading: 'lazy' }]
  return ['div', marker, ['a', { href, target: '_blank', rel: 'noopener' }, picture]]
}

const NODE_MARKUP: Record<NodeName, (attrs: StringAttributes, lookups: RenderLookups) => Markup> = {
  paragraph: () => ['p', { dir: 'auto' }, HOLE],
  // The wave's title is the page's first heading.
  heading: ({ level = '1' }) => [`h${Number(level) + 1}`, { dir: 'auto', 'data-level': level }, HOLE],
  blockquote: () => ['blockquote', {}, HOLE],
  code_block: () => ['pre', {}, ['code', {}, HOLE]],
  horizontal_rule: () => ['hr', {}],
  bullet_list: () => ['ul', {}, HOLE],
  ordered_list: ({ order = '1' }) => ['ol', { start: order }, HOLE],
  list_item: ({ checked = 'null' }) =>
    checked === 'null' ? ['li', {}, HOLE] : ['li', { 'data-checked': checked }, HOLE],
  table: () => ['div', { class: 'table' }, ['table', {}, ['tbody', {}, HOLE]]],
  table_row: () => ['tr', {}, HOLE],
  table_cell: cell('td'),
  table_header: cell('th'),
  attachment,
  mention: ({ id = '', name }, { nameOf }) => [
    'bdi',
    { class: 'mention', 'data-mention': id },
    `@${nameOf(id) ?? name}`,
  ],
  hard_break: () => ['br', {}],
}

export function markupOfNode(
  { type, attrs }: Pick<RichNode, 'type' | 'attrs'>,
  lookups: RenderLookups,
): Markup {
  if (!Object.hasOwn(NODE_MARKUP, type)) return ['div', {}, HOLE]
  const entries = Object.entries(attributesOf(type, attrs)).map(([name, value]) => [name, String(value)])
  return NODE_MARKUP[type as NodeName](Object.fromEntries(entries), lookups)
}

const MARK_TAGS = new Map<string, string>(
  Object.entries({ strong: 'strong', em: 'em', strike: 's', code: 'code' } satisfies Partial<
    Record<MarkName, string>
  >),
)

export function markupOfMark({ type, attrs }: Mark): Markup {
  const href = type === 'link' && attrs?.href
  if (isSafeLink(href)) return ['a', { href, target: '_blank', rel: 'noopener noreferrer nofollow' }, HOLE]
  return [MARK_TAGS.get(type) ?? 'span', {}, HOLE]
}

/** Builds the output of `renderNodes`, as virtual DOM nodes or as strings. */
export interface Renderer<Output> {
  text(text: string): Output
  element(tag: string, attributes: Record<string, string>, children: Output[], node: RichNode): Output
}

export function renderNodes<Output>(
  nodes: RichNode[],
  lookups: RenderLookups,
  renderer: Renderer<Output>,
): Output[] {
  return nodes.map((node) => {
    const fill = ([tag, attributes, ...children]: Markup, content: Output[]): Output => {
      const rendered = children.flatMap((child) => {
        if (child === HOLE) return content
        return [typeof child === 'string' ? renderer.text(child) : fill(child, content)]
      })
      return renderer.element(tag, attributes, rendered, node)
    }
    if (node.text === undefined)
      return fill(markupOfNode(node, lookups), renderNodes(node.content ?? [], lookups, renderer))
    return (node.marks ?? []).reduceRight(
      (inner, mark) => fill(markupOfMark(mark), [inner]),
      renderer.text(node.text),
    )
  })
}
