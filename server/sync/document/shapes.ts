import { MESSAGES } from '../../../protocol/posts.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import {
  attributeOf,
  BODY,
  isMark,
  MAX_NESTING,
  mayHold,
  TEXT,
} from '../../../protocol/rich-text/vocabulary.ts'
import type { Content, Place, Within, Write } from './update.ts'

/** The longest JSON that a valid mark can have, allowing for escapes in a link's URL. Anything longer is not parsed. */
const MAX_FORMAT_LENGTH = 16_000

export function wrongShape(): Refusal {
  return new Refusal(
    'malformed',
    "A gadget's map holds only strings and nulls, and a message only rich text.",
  )
}

/** Refuses content of a kind that is not allowed at its place, whoever wrote it. */
export function checkShape({ content, rightOrigin }: Write, { root, within }: Place): void {
  const isKeyed = !within || within.attribute !== undefined
  if (isKeyed && rightOrigin) throw wrongShape()
  if (!within) {
    if (!fitsKey(content, root)) throw wrongShape()
    return
  }
  if (within.depth > MAX_NESTING) {
    throw new Refusal('tooLarge', `That is over the limit of ${MAX_NESTING} levels of nesting in a message.`)
  }
  if (fitsMessage(content, within)) return
  const name =
    within.attribute ?? ('node' in content ? content.node : 'name' in content ? content.name : content.kind)
  throw new Refusal(
    'malformed',
    `A message cannot hold that ${quote(name, 20)} in ${quote(within.node, 20)}.`,
  )
}

function fitsKey(content: Content, root: string): boolean {
  if (content.kind === 'node') return root === MESSAGES && content.node === BODY
  if (content.kind !== 'value') return content.kind === 'deleted'
  return content.value === null || (typeof content.value === 'string' && root !== MESSAGES)
}

function fitsMessage(content: Content, { node, attribute }: Within): boolean {
  if (attribute !== undefined) {
    const known = attributeOf(node, attribute)
    return !!known && (content.kind === 'value' ? known.fits(content.value) : content.kind === 'deleted')
  }
  if (content.kind === 'node') return mayHold(node, content.node)
  if (content.kind === 'format') return node === TEXT && isMark(content.name, parsed(content.json))
  return content.kind === 'deleted' || (content.kind === 'text' && node === TEXT)
}

function parsed(json: string): unknown {
  try {
    return json.length > MAX_FORMAT_LENGTH ? undefined : JSON.parse(json)
  } catch {
    return undefined
  }
}
