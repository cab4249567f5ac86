// The long fuzz run: inputs as large as the limits allow, against a server with a heap of 512 MB.
// FUZZ_CASES sets the cases for each parser, FUZZ_SEED the first seed, and FUZZ_ONLY picks targets by a pattern.
import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { fuzzOnce } from '../support/fuzz/run.ts'
import { PARSER_TARGETS, ROUTE_TARGETS } from '../support/fuzz/targets.ts'
import { report } from './figures.ts'
import { probedServer } from './stalls.ts'

const CASES = Number(process.env.FUZZ_CASES ?? 20)
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1)
const ONLY = new RegExp(process.env.FUZZ_ONLY ?? '')

/** In MB. A process that has just ended has none. */
function peakMemoryOf(pid) {
  try {
    return (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * 1024) / 1e6
  } catch {
    return 0
  }
}

const workersOf = (pid) => readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? []

const groups = [
  ...Object.entries(PARSER_TARGETS).map(([name, target]) => [name, Array(CASES).fill(target)]),
  [
    'every route',
    Array(Math.ceil(CASES / 5))
      .fill(Object.values(ROUTE_TARGETS))
      .flat(),
  ],
].filter(([name]) => ONLY.test(name))

test.each(groups)('%s', async (name, targets) => {
  const server = await probedServer(['--no-rate-limits'])
  let workerMemory = 0
  const sampling = setInterval(() => {
    workerMemory = Math.max(workerMemory, ...workersOf(server.pid).map(peakMemoryOf))
  }, 50)

  const cases = []
  try {
    for (const [index, target] of targets.entries()) {
      const seed = FIRST_SEED + index
      expect.soft(await fuzzOnce(server, target, seed, 1)).toEqual([])
      cases.push({ seed, ...server.longestStall() })
    }
  } finally {
    clearInterval(sampling)
  }

  for (const kind of ['clock', 'processor']) {
    const [worst] = cases.toSorted((a, b) => b[kind] - a[kind])
    report(`${name}: stall by the ${kind} (seed ${worst.seed})`, [worst[kind]], 'ms', 100)
  }
  report(`${name}: the server's highest memory`, [peakMemoryOf(server.pid)], 'MB')
  report(`${name}: a worker's highest memory`, [workerMemory], 'MB')
})
