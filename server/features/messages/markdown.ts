import MarkdownIt, { type Token } from 'markdown-it'
import { DEFAULT_LIMITS, type Limits, MAX_NAME_LENGTH, overLimit } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import {
  attributesOf,
  type Body,
  isSafeLink,
  MAX_NESTING,
  type Mark,
  type RichNode,
} from '../../../protocol/rich-text/vocabulary.ts'
import { checkBodySize } from './body-size.ts'

/** HTML stays text. Past its own nesting limit the parser drops what follows, so that lies beyond ours. */
const parser = new MarkdownIt({ html: false, linkify: true, maxNesting: 4 * MAX_NESTING })

/**
 * A table's missing cells are filled in, so a little text can describe millions of blocks. This stops the parser once
 * it has more than a message could hold. A block takes at most three tokens, and counts as four characters.
 */
parser.block.State = class extends MarkdownIt.StateBlock {
  override push(type: string, tag: string, nesting: Token['nesting']): Token {
    const limits = this.env.limits as Limits
    if (this.tokens.length > limits.message) throw overLimit(limits, 'message')
    return super.push(type, tag, nesting)
  }
}

const BLOCKS: Record<string, string> = { tr: 'table_row', th: 'table_header', td: 'table_cell' }
const MARKS: Record<string, string> = { s: 'strike' }
const CHECK_BOX = /^\[([ xX])\](?: |$)/

/** CommonMark with tables, strike-through and check lists. `[Name](mention:ID)` mentions someone. */
export function fromMarkdown(markdown: string, limits = DEFAULT_LIMITS): Body {
  const linkTo = linkMaker()
  const root: RichNode = { type: 'doc', content: [] }
  const open = [root]
  for (const token of parser.parse(markdown.replace(/^\ufeff/, ''), { limits })) {
    const name = token.type.replace(/_(open|close)$/, '')
    const parent = open.at(-1) as Required<RichNode>
    if (name === 'thead' || name === 'tbody') continue
    if (token.nesting < 0) {
      open.pop()
    } else if (name === 'inline') {
      const content = inlineOf(token.children ?? [], linkTo)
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
  checkBodySize(root.content as Body, limits)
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

function textOf(text: string, marks: Mark[]): RichNode[] {
  return text ? [{ type: 'text', text, marks }] : []
}

/** An inner mark replaces an outer one of its type. */
function withMark(marks: Mark[], mark: Mark | undefined): Mark[] {
  if (!mark) return marks
  const index = marks.findIndex(({ type }) => type === mark.type)
  return index < 0 ? [...marks, mark] : marks.with(index, mark)
}

type LinkTo = (href: unknown) => Mark | undefined

/** Links to one address share one mark, since a long address can be defined once and used thousands of times. */
function linkMaker(): LinkTo {
  const links = new Map<unknown, Mark | undefined>()
  return (href) => {
    if (!links.has(href)) links.set(href, isSafeLink(href) ? { type: 'link', attrs: { href } } : undefined)
    return links.get(href)
  }
}

function inlineOf(tokens: Token[], linkTo: LinkTo): RichNode[] {
  const nodes: RichNode[] = []
  /** The marks that are in force at each level of nesting. */
  const levels: Mark[][] = []
  let mention: { id: string; name: string } | undefined
  for (const token of tokens) {
    const name = token.type.replace(/_(open|close)$/, '')
    const marks = levels.at(-1) ?? []
    const id = /^mention:([\w-]{1,40})$/.exec(String(token.attrGet('href')))?.[1]
    if (mention && token.type !== 'link_close') {
      mention.name = (mention.name + token.content).replace(/^@/, '').slice(0, MAX_NAME_LENGTH)
    } else if (mention) {
      nodes.push({ type: 'mention', attrs: mention })
      mention = undefined
    } else if (id) {
      mention = { id, name: '' }
    } else if (token.nesting > 0) {
      levels.push(
        withMark(marks, name === 'link' ? linkTo(token.attrGet('href')) : { type: MARKS[name] ?? name }),
      )
    } else if (token.nesting < 0) {
      levels.pop()
    } else if (name === 'softbreak' || name === 'hardbreak') {
      nodes.push({ type: 'hard_break' })
    } else if (name === 'image') {
      // Showing it would tell its host who reads the wave.
      nodes.push(
        ...textOf(
          token.content || String(token.attrGet('src')),
          withMark(marks, linkTo(token.attrGet('src'))),
        ),
      )
    } else {
      nodes.push(...textOf(token.content, name === 'code_inline' ? withMark(marks, { type: 'code' }) : marks))
    }
  }
  return nodes
}
