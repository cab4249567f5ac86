import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { WorkerPool } from '../../server/base/workers.ts'
import { scratchFolder } from '../support/folders.ts'

const WORKER = `
  const jobs = {
    pid: () => process.pid,
    spin: () => { for (;;); },
    hoard: () => { for (const kept = []; ; ) kept.push({ kept }) },
    crash: () => process.exit(3),
  }
  process.on('message', ({ name }) => process.send({ type: 'value', value: jobs[name]() }))
  process.send('ready')`

function poolOf(options = {}, source = WORKER) {
  const script = join(scratchFolder(), 'worker.js')
  writeFileSync(script, source)
  const pool = new WorkerPool({
    script,
    count: 1,
    deadlineMs: 60_000,
    heapMiB: 16,
    maxWaiting: 9,
    idleMs: 200,
    ...options,
  })
  return (name) => pool.run('That', name, [])
}

function isRunning(pid) {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}

test('a job that runs too long is ended, and refused by the name of the limit', async () => {
  await expect(poolOf({ deadlineMs: 100 })('spin')).rejects.toMatchObject({
    status: 413,
    message: 'That takes more than the limit of 0.1 s to read.',
  })
})

test('a job that runs out of memory is refused, and the job behind it gets a new worker', async () => {
  const run = poolOf()
  const [before, hoarded, after] = await Promise.allSettled([run('pid'), run('hoard'), run('pid')])
  expect(hoarded.reason.message).toBe('That takes more than the limit of 16 MiB of memory to read.')
  expect([isRunning(before.value), after.status]).toEqual([false, 'fulfilled'])
})

test("a worker that crashes, or cannot start, is the server's fault and not the sender's", async () => {
  await expect(poolOf()('crash')).rejects.toThrow('ended with code 3')
  await expect(poolOf({}, 'throw 1')('pid')).rejects.toThrow('ended with code 1')
})

test('an idle worker exits', async () => {
  const pid = await poolOf()('pid')
  await expect.poll(() => isRunning(pid)).toBe(false)
})

test('a flood of one job is refused past the limit, and does not starve another job', async () => {
  const run = poolOf({ maxWaiting: 3 }, WORKER.replace('jobs[name]()', '0'))
  const order = []
  const flood = ['a', 'a', 'a', 'a', 'a', 'b'].map((name) =>
    run(name).then(
      () => order.push(name),
      ({ status }) => order.push(status),
    ),
  )
  await Promise.all(flood)
  expect(order).toEqual([429, 'a', 'a', 'b', 'a', 'a'])
})
