import * as encoding from 'lib0/encoding'

/**
 * Writes a Yjs update byte by byte, with none of the care that Yjs takes.
 * A section is `{client, clock, items}`. An item is `{skip}`, `{collected}`, or has `values` or
 * `overwritten` and any of `origin`, `rightOrigin`, `root`, `parent` and `key`. Ids are `[client, clock]`.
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
      for (const { skip, collected, origin, rightOrigin, root, parent, key, values, overwritten } of items) {
        if (skip || collected) {
          numbers(skip ? 10 : 0, skip ?? collected)
          continue
        }
        const flags = (origin ? 0x80 : 0) | (rightOrigin ? 0x40 : 0) | (key === undefined ? 0 : 0x20)
        encoding.writeUint8(encoder, flags | (values ? 8 : 1))
        numbers(...(origin ?? []), ...(rightOrigin ?? []))
        if (!origin && !rightOrigin) {
          numbers(...(parent ? [0, ...parent] : [1]))
          if (!parent) encoding.writeVarString(encoder, root)
          if (key !== undefined) encoding.writeVarString(encoder, key)
        }
        numbers(values?.length ?? overwritten)
        for (const value of values ?? []) encoding.writeAny(encoder, value)
      }
    }
    numbers(deletions.length)
    for (const [client, clock, length] of deletions) numbers(client, 1, clock, length)
  })
}
