/** Under npm, Ctrl-C arrives twice: from the terminal, and passed on. The second must not cut a drain short. */
export function untilSignalled(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve)
  })
}
