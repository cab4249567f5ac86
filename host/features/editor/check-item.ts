import type { NodeViewConstructor } from 'prosemirror-view'

/** A list item, with a box that can be ticked if it is in a check list. */
export const listItemView: NodeViewConstructor = (node, view, getPosition) => {
  const dom = document.createElement('li')
  const { checked } = node.attrs
  if (checked === null) return { dom, contentDOM: dom }

  const box = Object.assign(document.createElement('input'), {
    type: 'checkbox',
    checked,
    tabIndex: -1,
    ariaLabel: 'Done',
  })
  box.contentEditable = 'false'
  box.onmousedown = (event) => event.preventDefault()
  box.onchange = () =>
    view.dispatch(view.state.tr.setNodeAttribute(getPosition() as number, 'checked', box.checked))
  const contentDOM = document.createElement('div')
  dom.dataset.checked = String(checked)
  dom.append(box, contentDOM)
  return { dom, contentDOM, stopEvent: ({ target }) => target === box }
}
