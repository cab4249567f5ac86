import { effect } from '@preact/signals'
import { type EditorState, Plugin, PluginKey } from 'prosemirror-state'
import { Decoration, DecorationSet, type EditorView } from 'prosemirror-view'
import {
  absolutePositionToRelativePosition,
  relativePositionToAbsolutePosition,
  ySyncPluginKey,
} from 'y-prosemirror'
import * as Y from 'yjs'
import type { Presence, RemoteCaret } from '../../client/replica/presence.ts'

const KEY = new PluginKey<DecorationSet>('cursors')

function colourOf(id: string): string {
  return `hsl(${[...id].reduce((hue, letter) => (hue * 31 + letter.charCodeAt(0)) % 360, 0)} 65% 30%)`
}

/** A position comes from another client, and may be anything. Returns nothing unless it is within this message. */
function locate(state: EditorState, json: unknown): number | undefined {
  const { doc, type, binding } = ySyncPluginKey.getState(state)
  try {
    const position = Y.createRelativePositionFromJSON({ ...Object(json), tname: null })
    const found = relativePositionToAbsolutePosition(doc, type, position, binding.mapping)
    return Number.isInteger(found)
      ? Math.max(0, Math.min(found as number, state.doc.content.size))
      : undefined
  } catch {
    return undefined
  }
}

/**
 * y-prosemirror ties a caret to what follows it, so two people typing at one spot would push each other along,
 * and their letters would interleave. Tied to what precedes it, each caret stays with its owner's last letter.
 */
function anchoredLeft(position: Y.RelativePosition, doc: Y.Doc): Y.RelativePosition {
  const found = Y.createAbsolutePositionFromRelativePosition(position, doc)
  return found?.type instanceof Y.XmlText
    ? Y.createRelativePositionFromTypeIndex(found.type, found.index, -1)
    : position
}

function anchorCaret({ state }: EditorView): void {
  const { doc, binding } = ySyncPluginKey.getState(state)
  const selection = binding.beforeTransactionSelection
  if (!selection || !state.selection.empty) return
  const caret = anchoredLeft(selection.head, doc)
  binding.beforeTransactionSelection = { ...selection, anchor: caret, head: caret }
}

function decorate(state: EditorState, { client, id, name, ...ends }: RemoteCaret): Decoration[] {
  const anchor = locate(state, ends.anchor)
  const head = locate(state, ends.head)
  if (anchor === undefined || head === undefined) return []
  const style = `--cursor: ${colourOf(id)}`
  const caret = (): HTMLElement => {
    const element = Object.assign(document.createElement('span'), { className: 'cursor', ariaHidden: 'true' })
    element.style.cssText = style
    element.dataset.name = name
    return element
  }
  return [
    Decoration.widget(head, caret, { key: `${client}/${name}`, side: 10 }),
    Decoration.inline(Math.min(anchor, head), Math.max(anchor, head), { class: 'selected-by-other', style }),
  ]
}

/** Shows others' carets in a message, with the names that the server supplies, and announces the viewer's own. */
export function cursors(presence: Presence, message: string): Plugin {
  function announce({ state }: EditorView): void {
    const { doc, type, binding } = ySyncPluginKey.getState(state)
    const relative = (position: number): unknown =>
      Y.relativePositionToJSON(
        anchoredLeft(absolutePositionToRelativePosition(position, type, binding.mapping), doc),
      )
    const caret = { message, anchor: relative(state.selection.anchor), head: relative(state.selection.head) }
    if (JSON.stringify(caret) !== JSON.stringify(presence.caret)) presence.announce(caret)
  }

  return new Plugin({
    key: KEY,
    state: {
      init: () => DecorationSet.empty,
      apply(transaction, shown, _before, state) {
        // Local typing reaches Yjs only after this runs, so the decorations are mapped and not computed from Yjs
        // positions.
        if (!transaction.getMeta(KEY) && !transaction.getMeta(ySyncPluginKey))
          return shown.map(transaction.mapping, transaction.doc)
        const here = presence.carets.peek().filter((caret) => caret.message === message)
        return DecorationSet.create(
          state.doc,
          here.flatMap((caret) => decorate(state, caret)),
        )
      },
    },
    props: { decorations: (state) => KEY.getState(state) },
    view(view) {
      const stop = effect(() => {
        void presence.carets.value
        queueMicrotask(() => view.isDestroyed || view.dispatch(view.state.tr.setMeta(KEY, true)))
      })
      const { doc } = ySyncPluginKey.getState(view.state) as { doc: Y.Doc }
      const keepCaretAnchored = (): void => anchorCaret(view)
      doc.on('beforeAllTransactions', keepCaretAnchored)
      return {
        update: announce,
        destroy() {
          stop()
          doc.off('beforeAllTransactions', keepCaretAnchored)
          if (presence.caret?.message === message) presence.announce(undefined)
        },
      }
    },
  })
}
