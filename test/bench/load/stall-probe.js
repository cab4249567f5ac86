// Loaded into a server with --import. It appends to a file how long each stall of the main thread was, in ms: by the
// clock, and in the thread's processor time, which leaves out waiting for the disk and for a busy machine.
import { appendFileSync, readFileSync } from 'node:fs'

const LEAST_MS = 10
const processorMs = () => Number(readFileSync('/proc/thread-self/schedstat', 'utf8').split(' ')[0]) / 1e6

let last = { clock: performance.now(), processor: processorMs() }
setInterval(() => {
  const now = { clock: performance.now(), processor: processorMs() }
  if (now.clock - last.clock >= LEAST_MS)
    appendFileSync(process.env.STALLS_FILE, `${now.clock - last.clock} ${now.processor - last.processor}\n`)
  last = now
}, 2).unref()
