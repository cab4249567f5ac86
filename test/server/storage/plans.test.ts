import { join } from 'node:path'
import Libsql from 'libsql'
import { expect, test, vi } from 'vitest'
import { party } from '../../support/people.ts'

test("no query that follows a change reads a table whole, a wave's whole log for each row of another, or its deltas to find a post", async () => {
  const prepare = vi.spyOn(Libsql.prototype, 'prepare')
  const { server, wave, ann, bob, board } = await party()
  const message = await wave.post(ann, 'Margherita')
  await board.patch(ann, { key: 'value' })
  await bob.must('GET', 'waves')
  await bob.must('POST', `${wave.path}/read`, { posts: { [message.id]: await wave.version() } })
  await bob.must('GET', 'search?q=margherita')
  await bob.must('GET', `${board.path}?at=${await wave.version()}`)
  await server.stop()

  const queries = new Set(
    prepare.mock.calls.map(([sql]) => sql).filter((sql) => /\b(log|activity)\b/.test(sql)),
  )
  const database = new Libsql(join(server.data, 'wavehost.db'))
  const slow = [...queries].filter((sql) => {
    if (sql.startsWith('create')) return false
    const steps = database
      .prepare(`explain query plan ${sql}`)
      .all([])
      .map(({ detail }) => detail)
    const walksLog = steps.findIndex((step) => /^SEARCH log .*\(wave_id=\?\)$/.test(step))
    const isForPosts = sql.includes('"post" is not null')
    return (
      (isForPosts && !steps.some((step) => /log_of_(one_)?post/.test(step))) ||
      steps.some((step) => /^SCAN (log|activity|texts)\b/.test(step)) ||
      (walksLog >= 0 && steps.slice(walksLog + 1).some((step) => step.startsWith('SCAN')))
    )
  })
  database.close()
  expect(queries.size).toBeGreaterThan(10)
  expect(slow).toEqual([])
})
