import * as Y from 'yjs'
import { MESSAGES } from '../posts.ts'
import type { Attributes, Body, RichNode } from './vocabulary.ts'

export function fragmentOf(doc: Y.Doc, messageId: string): Y.XmlFragment | undefined {
  const fragment = doc.getMap(MESSAGES).get(messageId)
  return fragment instanceof Y.XmlFragment ? fragment : undefined
}

/** Reads what y-prosemirror writes. Unlike y-prosemirror, it never changes what it finds. */
export function bodyOf(parent: Y.XmlFragment | undefined): Body {
  return (parent?.toArray() ?? []).flatMap((child): RichNode[] => {
    if (child instanceof Y.XmlText) return (child.toDelta() as Run[]).map(textNode)
    if (!(child instanceof Y.XmlElement)) return []
    const node: RichNode = { type: child.nodeName }
    const attrs = child.getAttributes() as Attributes
    if (Object.keys(attrs).length > 0) node.attrs = attrs
    if (child.length > 0) node.content = bodyOf(child)
    return [node]
  })
}

interface Run {
  insert: string
  attributes?: Record<string, Attributes>
}

function textNode({ insert: text, attributes }: Run): RichNode {
  if (!attributes) return { type: 'text', text }
  const marks = Object.entries(attributes).map(([type, attrs]) =>
    type === 'link' ? { type, attrs } : { type },
  )
  return { type: 'text', text, marks }
}

export function* nodesIn(body: Body): Generator<RichNode> {
  for (const node of body) {
    yield node
    if (node.content) yield* nodesIn(node.content)
  }
}

/** The distinct ids of a body's mentions, or of its attachments. */
export function idsIn(body: Body, type: 'mention' | 'attachment'): string[] {
  const ids = [...nodesIn(body)].flatMap((node) =>
    node.type === type && node.attrs?.id ? [String(node.attrs.id)] : [],
  )
  return [...new Set(ids)]
}

/** The body as plain text, with one line for each paragraph. */
export function plainText(body: Body): string {
  let text = ''
  for (const { type, attrs, text: words } of nodesIn(body)) {
    if (type === 'text') text += words
    else if (type === 'mention') text += `@${attrs?.name ?? ''}`
    else text += type === 'attachment' ? `\n${attrs?.name ?? ''}` : '\n'
  }
  return text.replace(/\n+/g, '\n').trim()
}

/**
 * Turns off Yjs's formatting cleanup, by which every document that receives overlapping concurrent formatting deletes
 * the redundant marks. They are harmless, and a reader may not be allowed to delete them.
 */
export function withoutFormatCleanup(doc: Y.Doc): Y.Doc {
  doc.on('afterTransaction', (transaction) => {
    transaction._needFormattingCleanup = false
  })
  return doc
}
