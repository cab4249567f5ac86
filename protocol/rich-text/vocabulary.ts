// The nodes and marks that a message may contain. The gate refuses anything else, and the editor's schema is built from
// this.
import { MAX_NAME_LENGTH } from '../limits.ts'

export type Scalar = string | number | boolean | null
export type Attributes = Record<string, Scalar>

export interface Mark {
  type: string
  attrs?: Attributes
}

/** A part of a message, in ProseMirror's JSON. */
export interface RichNode {
  type: string
  attrs?: Attributes
  content?: RichNode[]
  text?: string
  marks?: Mark[]
}

/** A message's blocks. */
export type Body = RichNode[]

export const MAX_NESTING = 32
export const MAX_FILE_NAME_LENGTH = 200

export interface Attribute {
  initial: Scalar
  fits(value: unknown): boolean
}

type Group = 'block' | 'inline' | 'item' | 'row' | 'cell'

export interface NodeRule {
  is: Group
  /** The group of the node's children. `inline` allows text and inline nodes, and `text` allows only text. */
  holds?: Group | 'text'
  attrs?: Record<string, Attribute>
}

function integerAttribute(initial: number, min: number, max: number): Attribute {
  return {
    initial,
    fits: (value) => Number.isInteger(value) && Number(value) >= min && Number(value) <= max,
  }
}

function stringAttribute(maxLength: number): Attribute {
  return { initial: '', fits: (value) => typeof value === 'string' && value.length <= maxLength }
}

const id: Attribute = {
  initial: '',
  fits: (value) => typeof value === 'string' && /^[\w-]{0,40}$/.test(value),
}
const cell: NodeRule = {
  is: 'cell',
  holds: 'block',
  attrs: { colspan: integerAttribute(1, 1, 20), rowspan: integerAttribute(1, 1, 100) },
}

export const NODES = {
  paragraph: { is: 'block', holds: 'inline' },
  heading: { is: 'block', holds: 'inline', attrs: { level: integerAttribute(1, 1, 3) } },
  blockquote: { is: 'block', holds: 'block' },
  code_block: { is: 'block', holds: 'text' },
  horizontal_rule: { is: 'block' },
  bullet_list: { is: 'block', holds: 'item' },
  ordered_list: { is: 'block', holds: 'item', attrs: { order: integerAttribute(1, 0, 999_999_999) } },
  list_item: {
    is: 'item',
    holds: 'block',
    attrs: { checked: { initial: null, fits: (value) => typeof value === 'boolean' } },
  },
  table: { is: 'block', holds: 'row' },
  table_row: { is: 'row', holds: 'cell' },
  table_cell: cell,
  table_header: cell,
  attachment: {
    is: 'block',
    attrs: {
      id,
      name: stringAttribute(MAX_FILE_NAME_LENGTH),
      size: integerAttribute(0, 0, Number.MAX_SAFE_INTEGER),
      /** Only a picture has a width and a height. */
      width: integerAttribute(0, 0, 100_000),
      height: integerAttribute(0, 0, 100_000),
    },
  },
  mention: { is: 'inline', attrs: { id, name: stringAttribute(MAX_NAME_LENGTH) } },
  hard_break: { is: 'inline' },
} satisfies Record<string, NodeRule>

export type NodeName = keyof typeof NODES

/** The two kinds of node that have no name in Yjs: a message's fragment, and a run of text. */
export const BODY = '#body'
export const TEXT = '#text'

export const MARKS = ['link', 'strong', 'em', 'strike', 'code'] as const
export type MarkName = (typeof MARKS)[number]

export function isSafeLink(href: unknown): href is string {
  return (
    typeof href === 'string' && href.length <= 2000 && /^(https?:\/\/|mailto:|tel:)[^\s\p{Cc}]+$/iu.test(href)
  )
}

function ruleOf(node: string): NodeRule | undefined {
  return Object.hasOwn(NODES, node) ? NODES[node as NodeName] : undefined
}

export function attributeOf(node: string, name: string): Attribute | undefined {
  const attrs = ruleOf(node)?.attrs ?? {}
  return Object.hasOwn(attrs, name) ? attrs[name] : undefined
}

/** A node's attributes, with the initial value for each that is missing or invalid. */
export function attributesOf(node: string, given: Record<string, unknown> = {}): Attributes {
  return Object.fromEntries(
    Object.entries(ruleOf(node)?.attrs ?? {}).map(([name, { initial, fits }]) => [
      name,
      fits(given[name]) ? (given[name] as Scalar) : initial,
    ]),
  )
}

export function mayHold(parent: string, child: string): boolean {
  const holds = parent === BODY ? 'block' : ruleOf(parent)?.holds
  if (child === TEXT) return holds === 'inline' || holds === 'text'
  return holds !== undefined && ruleOf(child)?.is === holds
}

/** Whether this is a valid formatting attribute. In Yjs, `null` attributes mark the end of a formatted range. */
export function isMark(name: string, attrs: unknown): boolean {
  if (!MARKS.includes(name as MarkName) || typeof attrs !== 'object' || Array.isArray(attrs)) return false
  if (attrs === null) return true
  const count = Object.keys(attrs).length
  return name === 'link' ? count === 1 && isSafeLink((attrs as Attributes).href) : count === 0
}

/** How many characters each node, attribute, and start or end of a mark counts as, towards the message limit. */
export const PART_WEIGHT = 4
