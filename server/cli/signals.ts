/**
 * Under npm, Ctrl-C arrives twice, from the terminal and from npm. The listeners stay, so the second does not cut
 * shutdown short.
 */
export function untilSignalled(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of ['SIGTERM', 'SIGINT']) process.on(signal, resolve)
  })
}
