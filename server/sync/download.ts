import * as Y from 'yjs'
import { KiB, MiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { decodeOrRefuse, encodeFrame } from '../../protocol/wire.ts'
import { inCausalOrder } from './causal-order.ts'
import { decodeUpdate, encodeUpdate } from './codec.ts'
import type { Write } from './update.ts'
import type { WaveDocument } from './wave-document.ts'

const PIECE_BYTES = 128 * KiB
const MAX_STATE_VECTOR_BYTES = 2 * MiB

/**
 * The frames that bring a client with this state vector up to date. A stock client hangs up when no
 * whole frame arrives for 30 s, so a large wave goes in pieces, each of which applies on its own.
 * Step 2, which tells the client that it has everything, comes last.
 */
export function downloadFor(document: WaveDocument, stateVector: Uint8Array): Uint8Array[] {
  if (stateVector.length > MAX_STATE_VECTOR_BYTES) {
    throw new Refusal('tooLarge', 'That is over the state vector limit of 2 MiB.')
  }
  const clocks = decodeOrRefuse('state vector', stateVector, () => Y.decodeStateVector(stateVector))
  const missing = document.encode(stateVector)
  if (missing.length <= PIECE_BYTES) return [encodeFrame({ type: 'step2', payload: missing })]

  const { writes, deletions } = decodeUpdate(missing)
  const frames: Uint8Array[] = []
  let piece: Write[] = []
  let size = 0
  for (const write of inCausalOrder(writes, (client) => clocks.get(client) ?? 0)) {
    piece.push(write)
    size += roughSizeOf(write)
    if (size < PIECE_BYTES) continue
    frames.push(encodeFrame({ type: 'update', payload: encodeUpdate({ writes: piece, deletions: [] }) }))
    piece = []
    size = 0
  }
  return [...frames, encodeFrame({ type: 'step2', payload: encodeUpdate({ writes: piece, deletions }) })]
}

function roughSizeOf({ content, key }: Write): number {
  const sizeOf = (text: unknown): number => (typeof text === 'string' ? text.length : 0)
  return (
    16 +
    (key === undefined ? 0 : 24 + key.length) +
    Object.values(content).reduce<number>((sum, part) => sum + sizeOf(part), 0)
  )
}
