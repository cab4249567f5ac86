// Markdown, turned into formatting as it is typed.
import { InputRule, inputRules, textblockTypeInputRule, wrappingInputRule } from 'prosemirror-inputrules'
import type { MarkType, NodeType, Schema } from 'prosemirror-model'
import type { Command, Plugin, Transaction } from 'prosemirror-state'
import { findWrapping } from 'prosemirror-transform'
import { isSafeLink, type MarkName, type NodeName } from '../../../protocol/rich-text/vocabulary.ts'
import { enclosingNode } from './commands.ts'

/** A URL in running text, without the punctuation that follows it. */
export const ADDRESS = /https?:\/\/[^\s<>\ufffc]*[^\s<>\ufffc.,;:!?'")\]]/

/**
 * The pattern's groups are the preceding text, the opening delimiter and the content. The last typed character is not
 * in the document yet.
 */
function markRule(
  pattern: RegExp,
  type: MarkType,
  hrefOf?: (match: RegExpMatchArray) => string | undefined,
): InputRule {
  const apply = (
    tr: Transaction,
    match: RegExpMatchArray,
    start: number,
    end: number,
  ): Transaction | null => {
    const [, before = '', sign = '', words = ''] = match
    const href = hrefOf?.(match)
    if (hrefOf && !isSafeLink(href)) return null
    const from = start + before.length
    tr.delete(from + sign.length + words.length, end).delete(from, from + sign.length)
    return tr.addMark(from, from + words.length, type.create({ href })).removeStoredMark(type)
  }
  return new InputRule(pattern, (state, match, start, end) => apply(state.tr, match, start, end), {
    inCodeMark: false,
  })
}

/**
 * Turns the URL before the caret into a link, as typing a space does. It returns false, so the key still has its
 * usual effect.
 */
export const linkAddress: Command = ({ selection: { $from, empty }, schema, tr }, _dispatch, view) => {
  const before = $from.parent.textBetween(0, $from.parentOffset, undefined, '\ufffc')
  const [whole, href] = new RegExp(`(${ADDRESS.source})[.,;:!?)]*$`).exec(before) ?? []
  const isPlain = empty && !$from.parent.type.spec.code && !$from.nodeBefore?.marks.length
  if (whole && isPlain && isSafeLink(href)) {
    const start = $from.pos - whole.length
    view?.dispatch(tr.addMark(start, start + href.length, (schema.marks.link as MarkType).create({ href })))
  }
  return false
}

export function markdownShortcuts(schema: Schema): Plugin {
  const node = (name: NodeName): NodeType => schema.nodes[name] as NodeType
  const mark = (name: MarkName): MarkType => schema.marks[name] as MarkType

  const checkBox = new InputRule(/^\[([ xX]?)\]\s$/, (state, [, sign = ''], start, end) => {
    const checked = sign.trim() !== ''
    const tr = state.tr.delete(start, end)
    const item = enclosingNode(state, 'list_item')
    if (item) return tr.setNodeAttribute(item.position, 'checked', checked)
    const range = tr.doc.resolve(start).blockRange()
    if (!range || !findWrapping(range, node('bullet_list'))) return null
    return tr.wrap(range, [{ type: node('bullet_list') }, { type: node('list_item'), attrs: { checked } }])
  })
  const divider = new InputRule(/^---$/, ({ tr }, _, start, end) =>
    tr.delete(start, end).insert(tr.doc.resolve(start).before(), node('horizontal_rule').create()),
  )
  const address = new InputRule(
    new RegExp(`(${ADDRESS.source})[.,;:!?)]*(\\s)$`),
    ({ tr }, [, href = '', space = ''], start, end) =>
      isSafeLink(href)
        ? tr.insertText(space, end).addMark(start, start + href.length, mark('link').create({ href }))
        : null,
    { inCodeMark: false },
  )

  return inputRules({
    rules: [
      textblockTypeInputRule(/^(#{1,3})\s$/, node('heading'), ([, signs = '']) => ({ level: signs.length })),
      textblockTypeInputRule(/^```$/, node('code_block')),
      wrappingInputRule(/^>\s$/, node('blockquote')),
      wrappingInputRule(/^[-+*]\s$/, node('bullet_list')),
      wrappingInputRule(
        /^(\d{1,3})\.\s$/,
        node('ordered_list'),
        ([, order]) => ({ order: Number(order) }),
        ([, order], list) => list.childCount + list.attrs.order === Number(order),
      ),
      checkBox,
      divider,
      address,
      markRule(/(^|[^*])(\*\*)([^*\s](?:[^*]*[^*\s])?)\*\*$/, mark('strong')),
      markRule(/(^|[\s(])([*_])([^*_\s](?:[^*_]*[^*_\s])?)\2$/, mark('em')),
      markRule(/(^|[^~])(~~)([^~]+)~~$/, mark('strike')),
      markRule(/(^|[^`])(`)([^`]+)`$/, mark('code')),
      markRule(/()(\[)([^[\]]+)\]\((\S+)\)$/, mark('link'), (match) => match[4]),
    ],
  })
}
