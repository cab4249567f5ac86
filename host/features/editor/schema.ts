// The editor's schema, made from the vocabulary that the gate enforces, with rules for reading pasted HTML.
import {
  type Attrs,
  type DOMOutputSpec,
  type MarkSpec,
  type NodeSpec,
  Schema,
  type TagParseRule,
} from 'prosemirror-model'
import { markupOfMark, markupOfNode, type RenderLookups } from '../../../protocol/rich-text/markup.ts'
import {
  attributesOf,
  isSafeLink,
  MARKS,
  type MarkName,
  NODES,
  type NodeName,
  type NodeRule,
} from '../../../protocol/rich-text/vocabulary.ts'

const CONTENT = {
  block: 'block+',
  inline: 'inline*',
  text: 'text*',
  item: 'item+',
  row: 'row+',
  cell: 'cell*',
}

/** A parse rule that reads an element's attributes, and keeps only those that the gate accepts. */
function rule(
  node: NodeName,
  tag: string,
  read: (element: HTMLElement) => Record<string, unknown>,
): TagParseRule {
  return { tag, getAttrs: (element) => attributesOf(node, read(element)) }
}

function checkedOf(item: HTMLElement): boolean | undefined {
  const said = item.dataset.checked ?? item.getAttribute('aria-checked')
  const box = item.querySelector<HTMLInputElement>(
    ':scope > [type="checkbox"], :scope > :not(ul, ol) > [type="checkbox"]',
  )
  return said ? said === 'true' : box?.hasAttribute('checked')
}

function attachmentOf({ dataset }: HTMLElement): Record<string, unknown> {
  try {
    return Object(JSON.parse(dataset.attachment ?? ''))
  } catch {
    return {}
  }
}

const spans = (cell: HTMLElement): Attrs => ({
  colspan: Number(cell.getAttribute('colspan')),
  rowspan: Number(cell.getAttribute('rowspan')),
})

const NODE_SPECS: Record<NodeName, NodeSpec> = {
  paragraph: { parseDOM: [{ tag: 'p' }] },
  heading: {
    defining: true,
    parseDOM: [
      rule('heading', 'h1, h2, h3, h4, h5, h6', ({ dataset, tagName }) => ({
        level: Math.min(3, Number(dataset.level ?? tagName[1])),
      })),
    ],
  },
  blockquote: { defining: true, parseDOM: [{ tag: 'blockquote' }] },
  code_block: {
    marks: '',
    code: true,
    defining: true,
    parseDOM: [{ tag: 'pre', preserveWhitespace: 'full' }],
  },
  horizontal_rule: { parseDOM: [{ tag: 'hr' }] },
  bullet_list: { parseDOM: [{ tag: 'ul' }] },
  ordered_list: {
    parseDOM: [rule('ordered_list', 'ol', (list) => ({ order: Number(list.getAttribute('start') ?? 1) }))],
  },
  list_item: {
    defining: true,
    parseDOM: [rule('list_item', 'li', (item) => ({ checked: checkedOf(item) }))],
  },
  table: { tableRole: 'table', isolating: true, parseDOM: [{ tag: 'table' }] },
  table_row: { tableRole: 'row', parseDOM: [{ tag: 'tr' }] },
  table_cell: { tableRole: 'cell', isolating: true, parseDOM: [rule('table_cell', 'td', spans)] },
  table_header: { tableRole: 'header_cell', isolating: true, parseDOM: [rule('table_header', 'th', spans)] },
  attachment: {
    parseDOM: [rule('attachment', '[data-attachment]', attachmentOf)],
    leafText: ({ attrs }) => attrs.name,
  },
  mention: {
    parseDOM: [
      rule('mention', '[data-mention]', ({ dataset, textContent }) => ({
        id: dataset.mention,
        name: textContent?.replace(/^@/, ''),
      })),
    ],
    leafText: ({ attrs }) => `@${attrs.name}`,
  },
  hard_break: { linebreakReplacement: true, parseDOM: [{ tag: 'br' }], leafText: () => '\n' },
}

const MARK_SPECS: Record<MarkName, MarkSpec> = {
  link: {
    attrs: { href: {} },
    inclusive: false,
    parseDOM: [
      {
        tag: 'a[href]',
        getAttrs: (link) =>
          [{ href: link.getAttribute('href') }].find(({ href }) => isSafeLink(href)) ?? false,
      },
    ],
  },
  strong: {
    parseDOM: [
      // Google Docs wraps all that is copied in a <b> that is not bold.
      { tag: 'strong, b', getAttrs: ({ style }) => !/^(normal|400)$/.test(style.fontWeight) && null },
      { style: 'font-weight', getAttrs: (weight) => /^(bold(er)?|[6-9]\d\d)$/.test(weight) && null },
    ],
  },
  em: { parseDOM: [{ tag: 'em, i' }, { style: 'font-style=italic' }] },
  strike: {
    parseDOM: [
      { tag: 's, del, strike' },
      ...['text-decoration', 'text-decoration-line'].map((style) => ({
        style,
        getAttrs: (line: string) => line.includes('line-through') && null,
      })),
    ],
  },
  code: { code: true, parseDOM: [{ tag: 'code, kbd, tt' }] },
}

export function createSchema(lookups: RenderLookups): Schema {
  const nodes = Object.entries<NodeRule>(NODES).map(
    ([type, { is, holds, attrs = {} }]): [string, NodeSpec] => [
      type,
      {
        group: is,
        inline: is === 'inline',
        content: holds && CONTENT[holds],
        attrs: Object.fromEntries(
          Object.entries(attrs).map(([name, { initial }]) => [name, { default: initial }]),
        ),
        // y-prosemirror throws, and stops syncing, when someone else deletes a selected node.
        selectable: false,
        toDOM: (node) => markupOfNode({ type, attrs: node.attrs }, lookups) as DOMOutputSpec,
        ...NODE_SPECS[type as NodeName],
      },
    ],
  )
  const marks = MARKS.map((type): [string, MarkSpec] => [
    type,
    { toDOM: ({ attrs }) => markupOfMark({ type, attrs }) as DOMOutputSpec, ...MARK_SPECS[type] },
  ])
  return new Schema({
    nodes: { doc: { content: 'block+' }, ...Object.fromEntries(nodes), text: { group: 'inline' } },
    marks: Object.fromEntries(marks),
  })
}
