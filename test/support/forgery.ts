import * as encoding from 'lib0/encoding'

const TYPES = { values: 8, text: 4, format: 6, node: 7, overwritten: 1 }

/**
 * Encodes a Yjs update directly, so that a test can send one that Yjs would never make.
 * A section is `{client, clock, items}`. An item is `{skip}`, `{collected}`, or has one of `values`,
 * `overwritten`, `text`, `format` and `node`, and any of `origin`, `rightOrigin`, `root`, `parent` and `key`. Ids are `[client, clock]`.
 * A deletion is `[client, clock, length]`.
 */
export function forge(sections, deletions = []) {
  return encoding.encode((encoder) => {
    const numbers = (...list) => {
      for (const number of list) encoding.writeVarUint(encoder, number)
    }
    numbers(sections.length)
    for (const { client, clock, items } of sections) {
      numbers(items.length, client, clock)
      for (const { skip, collected, origin, rightOrigin, root, parent, key, ...content } of items) {
        if (skip || collected) {
          numbers(skip ? 10 : 0, skip ?? collected)
          continue
        }
        const flags = (origin ? 0x80 : 0) | (rightOrigin ? 0x40 : 0) | (key === undefined ? 0 : 0x20)
        encoding.writeUint8(encoder, flags | TYPES[Object.keys(TYPES).find((name) => content[name])])
        numbers(...(origin ?? []), ...(rightOrigin ?? []))
        if (!origin && !rightOrigin) {
          numbers(...(parent ? [0, ...parent] : [1]))
          if (!parent) encoding.writeVarString(encoder, root)
          if (key !== undefined) encoding.writeVarString(encoder, key)
        }
        const { values, overwritten, text, format, node } = content
        if (node) numbers({ '#body': 4, '#text': 6 }[node] ?? 3)
        else if (!text && !format) numbers(values?.length ?? overwritten)
        for (const value of values ?? []) encoding.writeAny(encoder, value)
        for (const string of format ?? [text ?? node])
          if (string && !string.startsWith('#')) encoding.writeVarString(encoder, string)
      }
    }
    numbers(deletions.length)
    for (const [client, clock, length] of deletions) numbers(client, 1, clock, length)
  })
}
