import { type ComponentChild, h, type VNode } from 'preact'
import { type RenderLookups, renderNodes } from '../../../protocol/rich-text/markup.ts'
import { nodesIn, plainText } from '../../../protocol/rich-text/reading.ts'
import type { Body, RichNode } from '../../../protocol/rich-text/vocabulary.ts'

interface RichTextProps {
  body: Body
  lookups: RenderLookups
  /** Lets the reader tick boxes. `item` is the index among all list items of the message, in reading order. */
  onCheck?(item: number, isChecked: boolean): void
}

/** Renders a message without the editor. It never changes the document. */
export function RichText({ body, lookups, onCheck }: RichTextProps): VNode {
  function checkBox(item: RichNode): VNode {
    const position = (): number => [...nodesIn(body)].filter(({ type }) => type === 'list_item').indexOf(item)
    return (
      <input
        type="checkbox"
        aria-label={plainText(item.content?.slice(0, 1) ?? []).slice(0, 200) || 'Empty item'}
        checked={item.attrs?.checked === true}
        disabled={!onCheck}
        onChange={({ currentTarget }) => onCheck?.(position(), currentTarget.checked)}
      />
    )
  }

  const content = renderNodes<ComponentChild>(body, lookups, {
    text: (text) => text,
    element(tag, attributes, children, node) {
      if ('data-checked' in attributes) return h(tag, attributes, checkBox(node), h('div', null, ...children))
      // A table can scroll sideways, so it must be focusable for keyboard users.
      return h(tag, attributes.class === 'table' ? { ...attributes, tabIndex: 0 } : attributes, ...children)
    },
  })
  return <div class="rich-text">{content}</div>
}
