import { dropCursor } from 'prosemirror-dropcursor'
import { gapCursor } from 'prosemirror-gapcursor'
import { keymap } from 'prosemirror-keymap'
import { type Command, EditorState, Plugin, Selection } from 'prosemirror-state'
import { EditorView } from 'prosemirror-view'
import {
  initProseMirrorDoc,
  prosemirrorToYXmlFragment,
  redo,
  undo,
  ySyncPlugin,
  yUndoPlugin,
} from 'y-prosemirror'
import * as Y from 'yjs'
import { bodyOf } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { roomLeft } from '../../../protocol/wave-size.ts'
import { listItemView } from './check-item.ts'
import { KEYS } from './commands.ts'
import type { EditorContext } from './context.ts'
import { cursors } from './cursors.ts'
import { linkAddress, markdownShortcuts } from './input-rules.ts'
import { withinLimits, withinRoom } from './limits.ts'
import { pasting } from './paste.ts'
import { createSchema } from './schema.ts'

/** A message in the wave, or a draft. A draft gets a Yjs document of its own, and so is edited in the same way. */
export type Content = { fragment: Y.XmlFragment } | { initial: Body; onChange(body: Body): void }

export interface ViewOptions {
  context: EditorContext
  id: string
  content: Content
  /** Key bindings that take precedence over the editor's own. */
  keys: Record<string, Command>
  onFiles(files: File[]): void
  onRefusal(reason: string): void
  onUpdate(): void
}

/** A phone's undo gesture and a menu's Undo come as input events and not as keys. */
function onBeforeInput({ state }: EditorView, event: InputEvent): boolean {
  const command = { historyUndo: undo, historyRedo: redo }[event.inputType]
  if (command) event.preventDefault()
  command?.(state)
  return !!command
}

export function createView(
  place: HTMLElement,
  { context, id, content, keys, onFiles, onRefusal, onUpdate }: ViewOptions,
): EditorView {
  const { replica } = context
  const schema = createSchema(context.lookups)
  const fragment = 'fragment' in content ? content.fragment : new Y.Doc().getXmlFragment()
  if ('initial' in content) {
    prosemirrorToYXmlFragment(schema.nodeFromJSON({ type: 'doc', content: content.initial }), fragment)
    fragment.doc?.on('update', () => content.onChange(bodyOf(fragment)))
  }
  const { doc: found, mapping } = initProseMirrorDoc(fragment, schema)
  const doc = found.childCount > 0 ? found : (schema.topNodeType.createAndFill() ?? found)

  const plugins = [
    ySyncPlugin(fragment, { mapping }),
    yUndoPlugin(),
    ...('fragment' in content ? [cursors(replica.presence, id)] : []),
    withinLimits(() => replica.limits, onRefusal),
    // A draft that does not fit is handed back when it is posted.
    ...('fragment' in content
      ? [withinRoom(() => roomLeft(replica.size.peek(), replica.limits.document), onRefusal)]
      : []),
    markdownShortcuts(schema),
    keymap({ Enter: linkAddress, 'Shift-Enter': linkAddress, 'Mod-Enter': linkAddress }),
    keymap(keys),
    keymap(KEYS),
    pasting(onFiles),
    gapCursor(),
    dropCursor(),
    new Plugin({ view: () => ({ update: onUpdate }) }),
  ]
  return new EditorView(place, {
    state: EditorState.create({ doc, plugins, selection: Selection.atEnd(doc) }),
    nodeViews: { list_item: listItemView },
    attributes: {
      class: 'rich-text',
      role: 'textbox',
      'aria-multiline': 'true',
      'aria-label': 'Message',
      'aria-autocomplete': 'list',
    },
    handleDOMEvents: { beforeinput: onBeforeInput },
  })
}
