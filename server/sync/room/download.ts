import * as Y from 'yjs'
import { KiB, MiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { decodeOrRefuse, encodeFrame } from '../../../protocol/wire.ts'
import type { CommittedWave } from '../commit/committed-wave.ts'
import { inCausalOrder } from '../document/causal-order.ts'
import { decodeUpdate, encodeUpdate } from '../document/codec.ts'
import { type Clocks, needsGraft, withGrafts } from '../document/sweep/grafts.ts'
import type { Update, Write } from '../document/update.ts'
import type { WaveDocument } from '../document/wave-document.ts'
import { Memo } from './memo.ts'

const PIECE_BYTES = 128 * KiB
const MAX_STATE_VECTOR_BYTES = 2 * MiB

/** Brings clients up to date. People who come together share the encoding. */
export class Downloads {
  private readonly request = new Memo<Uint8Array>()
  /** A large wave as it was a moment ago, which serves newcomers while it goes on changing. */
  private readonly bulk = new Memo<{ stateVector: Uint8Array; frames: Uint8Array[] }>()
  private readonly rest = new Memo<Uint8Array[]>()

  constructor(private readonly committed: CommittedWave) {}

  /** The frame that asks a client for what it has and the server lacks. */
  step1(): Uint8Array {
    const { document, version } = this.committed
    return this.request.of([document, version], () =>
      encodeFrame({ type: 'step1', payload: document.stateVector() }),
    )
  }

  /**
   * A stock client hangs up when no whole frame arrives for 30 s, so a large wave goes in pieces, each of which applies
   * on its own. Step 2, which tells the client that it has everything, comes last.
   */
  framesFor(stateVector: Uint8Array): Uint8Array[] {
    if (stateVector.length > MAX_STATE_VECTOR_BYTES) {
      throw new Refusal('tooLarge', 'That is over the state vector limit of 2 MiB.')
    }
    const clocks = decodeOrRefuse('state vector', stateVector, () => Y.decodeStateVector(stateVector))
    const { document, version, sweepCount } = this.committed
    // What a client wrote before it first connected is news to the server, and spares it nothing.
    const isNewcomer = [...clocks.keys()].every((client) => document.nextClock(client) === 0)
    const bulk =
      isNewcomer && document.size > PIECE_BYTES
        ? this.bulk.of([document, sweepCount], () => ({
            stateVector: document.stateVector(),
            frames: piecesFor(document, Y.encodeStateVector(new Map())).map(asUpdate),
          }))
        : undefined
    const known = bulk?.stateVector ?? stateVector
    const rest = this.rest.of([document, version, sweepCount, Buffer.from(known).toString('latin1')], () => {
      const pieces = piecesFor(document, known)
      const last = encodeFrame({ type: 'step2', payload: pieces.pop() as Uint8Array })
      return [...pieces.map(asUpdate), last]
    })
    return [...(bulk?.frames ?? []), ...rest]
  }
}

function asUpdate(payload: Uint8Array): Uint8Array {
  return encodeFrame({ type: 'update', payload })
}

/** All that a client with this state vector lacks, as one update or more. */
export function piecesFor(document: WaveDocument, stateVector: Uint8Array): Uint8Array[] {
  const clocks = Y.decodeStateVector(stateVector)
  const missing = document.encode(stateVector)
  const cuts = (clocks.size > 0 ? document.cuts() : []).filter((cut) => needsGraft(cut, clocks))
  if (cuts.length > 0) return inPieces(withGrafts(decodeUpdate(missing), cuts, clocks), clocks)
  return missing.length <= PIECE_BYTES ? [missing] : inPieces(decodeUpdate(missing), clocks)
}

function inPieces({ writes, deletions }: Update, clocks: Clocks): Uint8Array[] {
  const pieces: Uint8Array[] = []
  let piece: Write[] = []
  let size = 0
  for (const write of inCausalOrder(writes, (client) => clocks.get(client) ?? 0)) {
    piece.push(write)
    size += roughSizeOf(write)
    if (size < PIECE_BYTES) continue
    pieces.push(encodeUpdate({ writes: piece, deletions: [] }))
    piece = []
    size = 0
  }
  return [...pieces, encodeUpdate({ writes: piece, deletions })]
}

function roughSizeOf({ content, key }: Write): number {
  const sizeOf = (text: unknown): number => (typeof text === 'string' ? text.length : 0)
  return (
    16 +
    (key === undefined ? 0 : 24 + key.length) +
    Object.values(content).reduce<number>((sum, part) => sum + sizeOf(part), 0)
  )
}
