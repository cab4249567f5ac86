import {
  baseKeymap,
  chainCommands,
  exitCode,
  lift,
  setBlockType,
  toggleMark,
  wrapIn,
} from 'prosemirror-commands'
import { undoInputRule } from 'prosemirror-inputrules'
import type { MarkType, Node, NodeType } from 'prosemirror-model'
import { liftListItem, sinkListItem, splitListItem, wrapRangeInList } from 'prosemirror-schema-list'
import { type Command, type EditorState, TextSelection } from 'prosemirror-state'
import { goToNextCell } from 'prosemirror-tables'
import { redoCommand, undoCommand } from 'y-prosemirror'
import type { MarkName, NodeName } from '../../../protocol/rich-text/vocabulary.ts'

export function nodeType({ schema }: EditorState, name: NodeName): NodeType {
  return schema.nodes[name] as NodeType
}

export function markType({ schema }: EditorState, name: MarkName): MarkType {
  return schema.marks[name] as MarkType
}

/** A command that is built from the editor's state each time that it runs. */
function fromState(choose: (state: EditorState) => Command): Command {
  return (state, dispatch, view) => choose(state)(state, dispatch, view)
}

/** The innermost node of one of these types around the selection. */
export function enclosingNode(
  { selection: { $from } }: EditorState,
  ...names: NodeName[]
): { node: Node; position: number } | undefined {
  for (let depth = $from.depth; depth > 0; depth--) {
    if (names.includes($from.node(depth).type.name as NodeName))
      return { node: $from.node(depth), position: $from.before(depth) }
  }
  return undefined
}

export function hasMark(state: EditorState, name: MarkName): boolean {
  const { from, to, empty, $from } = state.selection
  const type = markType(state, name)
  return empty ? !!type.isInSet(state.storedMarks ?? $from.marks()) : state.doc.rangeHasMark(from, to, type)
}

export const toggle = (name: MarkName): Command => fromState((state) => toggleMark(markType(state, name)))

export const toggleBlock = (name: 'heading' | 'code_block'): Command =>
  fromState((state) => setBlockType(nodeType(state, enclosingNode(state, name) ? 'paragraph' : name)))

export const toggleQuote: Command = fromState((state) =>
  enclosingNode(state, 'blockquote') ? lift : wrapIn(nodeType(state, 'blockquote')),
)

export type ListKind = 'bullet_list' | 'ordered_list' | 'check_list'

export function listKindOf(state: EditorState): ListKind | undefined {
  if (typeof enclosingNode(state, 'list_item')?.node.attrs.checked === 'boolean') return 'check_list'
  return enclosingNode(state, 'bullet_list', 'ordered_list')?.node.type.name as ListKind | undefined
}

/**
 * Starts a list of this kind, converts the enclosing list to it, or lifts the item out if it is of this kind already.
 */
export function toggleList(kind: ListKind): Command {
  return (state, dispatch) => {
    if (listKindOf(state) === kind) return liftListItem(nodeType(state, 'list_item'))(state, dispatch)
    const { tr, selection } = state
    const type = nodeType(state, kind === 'check_list' ? 'bullet_list' : kind)
    const range = selection.$from.blockRange(selection.$to)
    if (!listKindOf(state) && !(range && wrapRangeInList(tr, range, type))) return false
    const list = enclosingNode(state.apply(tr), 'bullet_list', 'ordered_list')
    if (!list) return false
    tr.setNodeMarkup(list.position, type)
    list.node.forEach((item, offset) => {
      tr.setNodeAttribute(
        list.position + 1 + offset,
        'checked',
        kind === 'check_list' ? !!item.attrs.checked : null,
      )
    })
    dispatch?.(tr)
    return true
  }
}

/** Inserts a block at the cursor, followed by a paragraph in which to continue typing. */
export function insertBlock(block: Node, cursor: 'inside' | 'after' = 'after'): Command {
  return (state, dispatch) => {
    const { $to } = state.selection
    const { tr } = state
    const isInEmptyLine = $to.parent.type.name === 'paragraph' && $to.parent.content.size === 0
    const at = $to.parent.isTextblock ? (isInEmptyLine ? $to.before() : $to.after()) : $to.pos
    tr.insert(at, isInEmptyLine ? block : [block, nodeType(state, 'paragraph').create()])
    dispatch?.(
      tr
        .setSelection(TextSelection.near(tr.doc.resolve(cursor === 'inside' ? at : at + block.nodeSize)))
        .scrollIntoView(),
    )
    return true
  }
}

/** Puts plain text where the cursor is, with its line breaks. */
export function insertLines(text: string): Command {
  return (state, dispatch) => {
    const { tr } = state
    for (const [index, line] of text.split(/\r?\n/).entries()) {
      if (index > 0) tr.replaceSelectionWith(nodeType(state, 'hard_break').create())
      tr.insertText(line)
    }
    dispatch?.(tr.scrollIntoView())
    return true
  }
}

export const insertTable: Command = fromState((state) => {
  const row = (cell: NodeName): Node =>
    nodeType(state, 'table_row').create(
      null,
      [0, 1].map(() => nodeType(state, cell).createAndFill() as Node),
    )
  return insertBlock(
    nodeType(state, 'table').create(null, [row('table_header'), row('table_cell')]),
    'inside',
  )
})

/** Without a selection, the address itself becomes the link's text. */
export function setLink(href: string): Command {
  return (state, dispatch) => {
    const { from, to, empty } = state.selection
    const mark = markType(state, 'link').create({ href })
    dispatch?.(
      empty
        ? state.tr.replaceSelectionWith(state.schema.text(href, [mark]), false)
        : state.tr.addMark(from, to, mark),
    )
    return true
  }
}

const insertBreak: Command = (state, dispatch) => {
  dispatch?.(state.tr.replaceSelectionWith(nodeType(state, 'hard_break').create()).scrollIntoView())
  return true
}

const splitItem: Command = fromState((state) =>
  splitListItem(nodeType(state, 'list_item'), { checked: listKindOf(state) === 'check_list' ? false : null }),
)

const toggleChecked: Command = (state, dispatch) => {
  const item = enclosingNode(state, 'list_item')
  if (typeof item?.node.attrs.checked !== 'boolean') return false
  dispatch?.(state.tr.setNodeAttribute(item.position, 'checked', !item.node.attrs.checked))
  return true
}

/** The browser's own undo would take back other people's edits too, so these keys never reach it. */
const alwaysHandled =
  (command: Command): Command =>
  (state, dispatch) =>
    command(state, dispatch) || true

/** Outside tables and lists, Tab moves the focus out of the editor, so keyboard users are never trapped. */
export const KEYS: Record<string, Command> = {
  ...baseKeymap,
  'Mod-z': alwaysHandled(undoCommand as Command),
  'Mod-y': alwaysHandled(redoCommand as Command),
  'Shift-Mod-z': alwaysHandled(redoCommand as Command),
  'Mod-b': toggle('strong'),
  'Mod-i': toggle('em'),
  'Mod-e': toggle('code'),
  'Shift-Mod-x': toggle('strike'),
  'Shift-Mod-Enter': toggleChecked,
  Enter: chainCommands(splitItem, baseKeymap.Enter as Command),
  'Shift-Enter': chainCommands(exitCode, insertBreak),
  Backspace: chainCommands(undoInputRule, baseKeymap.Backspace as Command),
  Tab: chainCommands(
    goToNextCell(1),
    fromState((state) => sinkListItem(nodeType(state, 'list_item'))),
  ),
  'Shift-Tab': chainCommands(
    goToNextCell(-1),
    fromState((state) => liftListItem(nodeType(state, 'list_item'))),
  ),
}
