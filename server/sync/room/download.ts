import * as Y from 'yjs'
import { MiB } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { decodeOrRefuse, encodeFrame } from '../../../protocol/wire.ts'
import type { CommittedWave } from '../commit/committed-wave.ts'
import { PIECE_BYTES, piecesFor } from '../document/pieces.ts'
import { Memo } from './memo.ts'

const MAX_STATE_VECTOR_BYTES = 2 * MiB

/** Encodes what clients lack. The result is cached briefly, so that clients who connect together share the work. */
export class Downloads {
  private readonly request = new Memo<Uint8Array>()
  /** A recent encoding of a large wave. New clients get it even if the wave has changed since, followed by the rest. */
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
   * A stock client disconnects if no complete frame arrives for 30 s, so a large wave is sent in pieces that can each
   * be applied on arrival. Step 2, which tells the client that it has everything, comes last.
   */
  framesFor(stateVector: Uint8Array): Uint8Array[] {
    if (stateVector.length > MAX_STATE_VECTOR_BYTES) {
      throw new Refusal('tooLarge', 'That is over the state vector limit of 2 MiB.')
    }
    const clocks = decodeOrRefuse('state vector', stateVector, () => Y.decodeStateVector(stateVector))
    const { document, version, sweepCount } = this.committed
    // A client that has only its own unsent writes needs the whole document, just as an empty one does.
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
