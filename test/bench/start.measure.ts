import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { party } from '../support/people.ts'
import { serverProcess } from '../support/server.ts'
import { memoryOf, report } from './figures.ts'

const RUNS = 5
const IDLE_MS = 3000

test('starting on an empty folder, and idling', async () => {
  const [ready, fresh, used] = [[], [], []]
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now()
    const server = await serverProcess()
    expect((await fetch(`${server.url}/healthz`)).status).toBe(200)
    ready.push(performance.now() - start)

    await setTimeout(IDLE_MS)
    fresh.push(memoryOf(server.pid))
    const { bob, pizza } = await party({ server })
    await bob.must('PATCH', pizza.path, { [bob.id]: '2' })
    await setTimeout(IDLE_MS)
    used.push(memoryOf(server.pid))
    await server.kill('SIGTERM')
  }
  report('Server ready', ready, 'ms', 1000)
  report('Idle memory, after starting', fresh, 'MB', 120)
  report('Idle memory, after a wave, an upload and a vote', used, 'MB', 120)
})
