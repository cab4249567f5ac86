import type { ComponentChildren, VNode } from 'preact'
import { useRef } from 'preact/hooks'
import type { Command, EditorState } from 'prosemirror-state'
import {
  addColumnAfter,
  addRowAfter,
  deleteColumn,
  deleteRow,
  deleteTable,
  fixTables,
} from 'prosemirror-tables'
import type { EditorView } from 'prosemirror-view'
import { redoCommand, undoCommand } from 'y-prosemirror'
import type { MarkName } from '../../../protocol/rich-text/vocabulary.ts'
import {
  enclosingNode,
  hasMark,
  insertTable,
  type ListKind,
  listKindOf,
  toggle,
  toggleBlock,
  toggleList,
  toggleQuote,
} from './commands.ts'

interface Tool {
  label: string
  icon: ComponentChildren
  command: Command
  isOn?(state: EditorState): boolean
}

function Icon({ path }: { path: string }): VNode {
  return (
    <svg viewBox="0 0 20 20" width="20" height="20" aria-hidden="true">
      <path d={path} />
    </svg>
  )
}

const PATHS = {
  link: 'M8.5 11.5l3-3M9 6l1.5-1.5a3.5 3.5 0 015 5L14 11M6 9l-1.5 1.5a3.5 3.5 0 005 5L11 14',
  bullet_list: 'M8 5h9M8 10h9M8 15h9M3.5 5h.5M3.5 10h.5M3.5 15h.5',
  ordered_list: 'M9 6h8M9 14h8M3 4.5l1.5-1v5M3 12.5c1-1.5 3.5-.5 2.5 1L3 16.5h3',
  check_list: 'M10 6h7M10 14h7M2.5 6L4 7.5 7 4M2.5 14L4 15.5 7 12',
  quote: 'M4 4v12M8 6h9M8 10h9M8 14h6',
  code: 'M7 6l-4 4 4 4M13 6l4 4-4 4',
  code_block: 'M3 3h14v14H3zM8.5 8l-2 2 2 2M11.5 8l2 2-2 2',
  table: 'M3 4h14v12H3zM3 8h14M3 12h14M10 4v12',
  file: 'M15.5 9.5L10 15a3.5 3.5 0 01-5-5l6-6a2.3 2.3 0 013.3 3.3l-6 6a1 1 0 01-1.5-1.5L12 6.5',
  undo: 'M7 4L3 8l4 4M3 8h9a4 4 0 010 8H9',
  redo: 'M13 4l4 4-4 4M17 8H8a4 4 0 000 8h3',
}

const markTool = (label: string, icon: ComponentChildren, name: MarkName): Tool => ({
  label,
  icon,
  command: toggle(name),
  isOn: (state) => hasMark(state, name),
})
const listTool = (label: string, kind: ListKind): Tool => ({
  label,
  icon: <Icon path={PATHS[kind]} />,
  command: toggleList(kind),
  isOn: (state) => listKindOf(state) === kind,
})

/** Merges and pastes can leave a table's rows uneven. That is fixed only when someone changes the table's shape. */
const tableTool = (label: string, command: Command): Tool => ({
  label,
  icon: label,
  command(state, dispatch, view) {
    const fix = fixTables(state)
    if (fix) dispatch?.(fix)
    return command(view?.state ?? state, dispatch)
  },
})

const TABLE_TOOLS = [
  tableTool('Add row', addRowAfter),
  tableTool('Add column', addColumnAfter),
  tableTool('Delete row', deleteRow),
  tableTool('Delete column', deleteColumn),
  tableTool('Delete table', deleteTable),
]

/** A toolbar is one tab stop. The arrow keys move within it. */
function Tools({ label, tools, view }: { label: string; tools: Tool[]; view: EditorView }): VNode {
  const step = (event: KeyboardEvent): void => {
    const button = event.target as Element
    const next = { ArrowRight: button.nextElementSibling, ArrowLeft: button.previousElementSibling }[
      event.key
    ]
    if (next instanceof HTMLElement) next.focus()
  }
  const use = ({ command }: Tool): void => {
    view.focus()
    command(view.state, view.dispatch, view)
  }
  return (
    <div class="toolbar" role="toolbar" aria-label={label} onKeyDown={step}>
      {tools.map((tool, index) => (
        <button
          key={tool.label}
          type="button"
          class="quiet"
          title={tool.label}
          aria-label={tool.label}
          aria-pressed={tool.isOn?.(view.state)}
          tabIndex={index === 0 ? 0 : -1}
          onMouseDown={(event) => event.preventDefault()}
          onClick={() => use(tool)}
        >
          {tool.icon}
        </button>
      ))}
    </div>
  )
}

export function Toolbar({
  view,
  link,
  onFiles,
}: {
  view: EditorView
  link: Command
  onFiles(files: File[]): void
}): VNode {
  const picker = useRef<HTMLInputElement>(null)
  const pick: Command = () => {
    picker.current?.click()
    return true
  }
  const picked = (input: HTMLInputElement): void => {
    onFiles([...(input.files ?? [])])
    input.value = ''
  }
  const tools: Tool[] = [
    { label: 'Attach a file', icon: <Icon path={PATHS.file} />, command: pick },
    markTool('Bold', <b>B</b>, 'strong'),
    markTool('Italic', <i>I</i>, 'em'),
    markTool('Strike through', <s>S</s>, 'strike'),
    markTool('Code', <Icon path={PATHS.code} />, 'code'),
    { ...markTool('Link', <Icon path={PATHS.link} />, 'link'), command: link },
    {
      label: 'Heading',
      icon: <b>H</b>,
      command: toggleBlock('heading'),
      isOn: (state) => !!enclosingNode(state, 'heading'),
    },
    listTool('List', 'bullet_list'),
    listTool('Numbered list', 'ordered_list'),
    listTool('Check list', 'check_list'),
    {
      label: 'Quote',
      icon: <Icon path={PATHS.quote} />,
      command: toggleQuote,
      isOn: (state) => !!enclosingNode(state, 'blockquote'),
    },
    {
      label: 'Code block',
      icon: <Icon path={PATHS.code_block} />,
      command: toggleBlock('code_block'),
      isOn: (state) => !!enclosingNode(state, 'code_block'),
    },
    { label: 'Table', icon: <Icon path={PATHS.table} />, command: insertTable },
    { label: 'Undo', icon: <Icon path={PATHS.undo} />, command: undoCommand as Command },
    { label: 'Redo', icon: <Icon path={PATHS.redo} />, command: redoCommand as Command },
  ]
  return (
    <>
      <Tools label="Formatting" tools={tools} view={view} />
      {enclosingNode(view.state, 'table') && <Tools label="Table" tools={TABLE_TOOLS} view={view} />}
      <input
        ref={picker}
        type="file"
        multiple
        hidden
        onChange={({ currentTarget }) => picked(currentTarget)}
      />
    </>
  )
}
