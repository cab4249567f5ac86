import MarkdownIt, { type Token } from 'markdown-it'
import { MAX_NAME_LENGTH } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import {
  attributesOf,
  type Body,
  isSafeLink,
  MAX_NESTING,
  type Mark,
  type RichNode,
} from '../../../protocol/rich-text/vocabulary.ts'

/** HTML stays text. Past its own nesting limit the parser drops what follows, so that lies beyond ours. */
const parser = new MarkdownIt({ html: false, linkify: true, maxNesting: 4 * MAX_NESTING })

const BLOCKS: Record<string, string> = { tr: 'table_row', th: 'table_header', td: 'table_cell' }
const MARKS: Record<string, string> = { s: 'strike' }
const CHECK_BOX = /^\[([ xX])\](?: |$)/

/** CommonMark with tables, strike-through and check lists. `[Name](mention:ID)` mentions someone. */
export function fromMarkdown(markdown: string): Body {
  const root: RichNode = { type: 'doc', content: [] }
  const open = [root]
  for (const token of parser.parse(markdown.replace(/^\ufeff/, ''), {})) {
    const name = token.type.replace(/_(open|close)$/, '')
    const parent = open.at(-1) as Required<RichNode>
    if (name === 'thead' || name === 'tbody') continue
    if (token.nesting < 0) {
      open.pop()
    } else if (name === 'inline') {
      const content = inlineOf(token.children ?? [])
      const item = open.at(-2)
      if (item?.type === 'list_item' && item.content?.length === 1 && CHECK_BOX.test(token.content))
        takeCheckBox(content, item)
      parent.content = parent.type.startsWith('table_') ? [{ type: 'paragraph', content }] : content
    } else {
      const node = blockOf(name, token)
      parent.content.push(node)
      if (token.nesting > 0 && open.push(node) > MAX_NESTING) {
        throw new Refusal(
          'tooLarge',
          `That is over the limit of ${MAX_NESTING} levels of nesting in a message.`,
        )
      }
    }
    // A quote or an item with nothing in it still needs a place for the cursor.
    if (token.nesting < 0 && /^(blockquote|list_item)$/.test(name) && parent.content.length === 0)
      parent.content.push({ type: 'paragraph' })
  }
  return root.content as Body
}

function blockOf(name: string, token: Token): RichNode {
  switch (name) {
    case 'hr':
      return { type: 'horizontal_rule' }
    case 'fence':
    case 'code_block':
      return { type: 'code_block', content: textOf(token.content.replace(/\n$/, ''), []) }
    case 'heading':
      return { type: name, attrs: { level: Math.min(3, Number(token.tag.slice(1))) }, content: [] }
    case 'ordered_list':
      return {
        type: name,
        attrs: attributesOf(name, { order: Number(token.attrGet('start') ?? 1) }),
        content: [],
      }
    default:
      return { type: BLOCKS[name] ?? name, content: [] }
  }
}

function takeCheckBox([first]: RichNode[], item: RichNode): void {
  const box = CHECK_BOX.exec(first?.text ?? '')
  if (!first?.text || !box) return
  item.attrs = { checked: box[1] !== ' ' }
  first.text = first.text.slice(box[0].length)
}

function textOf(text: string, marks: Array<Mark | undefined>): RichNode[] {
  const unique = new Map(marks.flatMap((mark) => (mark ? [[mark.type, mark] as const] : [])))
  return text ? [{ type: 'text', text, marks: [...unique.values()] }] : []
}

function linkTo(href: unknown): Mark | undefined {
  return isSafeLink(href) ? { type: 'link', attrs: { href } } : undefined
}

function inlineOf(tokens: Token[]): RichNode[] {
  const nodes: RichNode[] = []
  const marks: Array<Mark | undefined> = []
  let mention: { id: string; name: string } | undefined
  for (const token of tokens) {
    const name = token.type.replace(/_(open|close)$/, '')
    const id = /^mention:([\w-]{1,40})$/.exec(String(token.attrGet('href')))?.[1]
    if (mention && token.type !== 'link_close') {
      mention.name = (mention.name + token.content).replace(/^@/, '').slice(0, MAX_NAME_LENGTH)
    } else if (mention) {
      nodes.push({ type: 'mention', attrs: mention })
      mention = undefined
    } else if (id) {
      mention = { id, name: '' }
    } else if (token.nesting > 0) {
      marks.push(name === 'link' ? linkTo(token.attrGet('href')) : { type: MARKS[name] ?? name })
    } else if (token.nesting < 0) {
      marks.pop()
    } else if (name === 'softbreak' || name === 'hardbreak') {
      nodes.push({ type: 'hard_break' })
    } else if (name === 'image') {
      // Showing it would tell its host who reads the wave.
      nodes.push(
        ...textOf(token.content || String(token.attrGet('src')), [...marks, linkTo(token.attrGet('src'))]),
      )
    } else {
      nodes.push(...textOf(token.content, name === 'code_inline' ? [...marks, { type: 'code' }] : marks))
    }
  }
  return nodes
}
