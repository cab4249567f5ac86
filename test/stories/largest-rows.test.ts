import { expect, test } from 'vitest'
import { DEFAULT_LIMITS } from '../../protocol/limits.ts'
import { decodeUpdate } from '../../server/sync/document/codec.ts'
import { WaveDocument } from '../../server/sync/document/wave-document.ts'
import { Batch } from '../../server/sync/gate/batch.ts'
import { Claims } from '../../server/sync/gate/claims.ts'
import { Gate } from '../../server/sync/gate/gate.ts'
import { Roster } from '../../server/sync/gate/roster.ts'

test('a restore of more keys than one update may hold is logged as two rows', () => {
  const batch = new Batch(new WaveDocument(), new Claims(), DEFAULT_LIMITS)
  const roster = new Roster({
    title: '',
    participants: [{ id: 'ann', role: 'owner' }],
    instances: [{ id: 'board', writeRules: [] }],
  })
  const delta = Array.from({ length: 250_001 }, (_, index) => [String(index), ''])
  new Gate(batch, roster, DEFAULT_LIMITS).admit('ann', {
    type: 'delta',
    instanceId: 'board',
    delta,
    whole: 'restore',
  })
  expect(batch.accepted.map(({ bytes }) => decodeUpdate(bytes).writes.length)).toEqual([250_000, 1])
})
