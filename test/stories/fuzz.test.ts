// The quick run: small inputs, and no timing. test/bench/fuzz.measure.ts runs the same targets at the limits.
import { expect, test } from 'vitest'
import { fuzzOnce } from '../support/fuzz/run.ts'
import { PARSER_TARGETS, ROUTE_TARGETS } from '../support/fuzz/targets.ts'
import { serverInProcess } from '../support/server.ts'

test.each([
  ['parser', PARSER_TARGETS, 8],
  ['route', ROUTE_TARGETS, 3],
])(
  'every %s answers an extreme input with a result, or a refusal that says why',
  async (_, targets, cases) => {
    const server = await serverInProcess({ rateLimits: false })
    const faults = []
    let seed = 0
    for (let round = 0; round < cases; round++)
      for (const target of Object.values(targets))
        faults.push(...(await fuzzOnce(server, target, ++seed, 0.02)))
    expect(faults).toEqual([])
  },
)
