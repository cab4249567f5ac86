import type { Dump, DumpPage } from './dump.ts'

/** A terminal's one line is redrawn. A pipe gets whole lines, and few, since they end up in logs. */
const TERMINAL_MS = 100
const PIPE_MS = 2000

export function inMegabytes(bytes: number): string {
  return `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB`
}

/** Passes items through, and reports progress on standard error. Work that ends quickly prints nothing. */
export async function* withProgress<Item>(
  doing: string,
  total: number,
  items: AsyncIterable<Item>,
  sizeOf: (item: Item) => number,
): AsyncGenerator<Item> {
  const { stderr } = process
  let done = 0
  let last = performance.now()
  let isShown = false
  try {
    for await (const item of items) {
      yield item
      done += sizeOf(item)
      if (performance.now() - last < (stderr.isTTY ? TERMINAL_MS : PIPE_MS)) continue
      const line = `${doing}: ${Math.floor((100 * done) / total)}% of ${inMegabytes(total)}`
      stderr.write(stderr.isTTY ? `\r${line}\x1b[K` : `${line}\n`)
      last = performance.now()
      isShown = true
    }
  } finally {
    if (isShown && stderr.isTTY) stderr.write('\r\x1b[K')
  }
}

export function withDumpProgress(doing: string, dump: Dump): Dump {
  return { ...dump, pages: withProgress<DumpPage>(doing, dump.size, dump.pages, ({ size }) => size) }
}
