import * as Y from 'yjs'

export function fragmentOf(doc, message) {
  return doc.getMap('messages').get(message.id)
}

/** The first run of text in a message. */
export function textOf(doc, message) {
  return fragmentOf(doc, message).get(0).get(0)
}

export function element(name, attributes = {}, ...children) {
  const made = new Y.XmlElement(name)
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value)
  made.insert(
    0,
    children.map((child) => (typeof child === 'string' ? new Y.XmlText(child) : child)),
  )
  return made
}

/** The markup in a message's card, without the attributes that all elements of a kind have. */
export async function markupOf(card) {
  return (await card.locator('.rich-text').innerHTML()).replace(
    / (dir|target|rel|class|data-level|data-mention|aria-label|tabindex)="[^"]*"| (col|row)span="1"/g,
    '',
  )
}

/** A picture of 3 by 2 pixels. */
export const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAMAAAACCAIAAAASFvFNAAAAEElEQVR4nGO44KAAQQxwFgBLdAch5nRirAAAAABJRU5ErkJggg==',
  'base64',
)
