import * as Y from 'yjs'
import { KiB, MiB } from '../../protocol/limits.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { decodeOrRefuse, encodeFrame } from '../../protocol/wire.ts'
import { inCausalOrder } from './causal-order.ts'
import { decodeUpdate, encodeUpdate } from './codec.ts'
import type { Ledger } from './ledger.ts'
import { type Clocks, needsGraft, withGrafts } from './sweep/grafts.ts'
import type { Update, Write } from './update.ts'
import type { WaveDocument } from './wave-document.ts'

const PIECE_BYTES = 128 * KiB
const MAX_STATE_VECTOR_BYTES = 2 * MiB

/** How long the pieces of a large wave are kept for the next newcomer. */
const SHARED_LIFE_MS = 10_000

interface Shared {
  document: WaveDocument
  sweepCount: number
  stateVector: Uint8Array
  frames: Uint8Array[]
}

/** Brings clients up to date. A crowd that arrives together shares one encoding of a large wave. */
export class Downloads {
  private shared: Shared | undefined
  private expiry: NodeJS.Timeout | undefined

  constructor(private readonly ledger: Ledger) {}

  /**
   * A stock client hangs up when no whole frame arrives for 30 s, so a large wave goes in pieces, each of which applies
   * on its own. Step 2, which tells the client that it has everything, comes last.
   */
  framesFor(stateVector: Uint8Array): Uint8Array[] {
    if (stateVector.length > MAX_STATE_VECTOR_BYTES) {
      throw new Refusal('tooLarge', 'That is over the state vector limit of 2 MiB.')
    }
    const clocks = decodeOrRefuse('state vector', stateVector, () => Y.decodeStateVector(stateVector))
    const { document } = this.ledger
    // What a client wrote before it first connected is news to the server, and spares it nothing.
    const isNewcomer = [...clocks.keys()].every((client) => document.nextClock(client) === 0)
    const shared = isNewcomer && document.size > PIECE_BYTES ? this.sharedPart() : undefined
    const pieces = piecesFor(document, shared?.stateVector ?? stateVector)
    const last = encodeFrame({ type: 'step2', payload: pieces.pop() as Uint8Array })
    return [...(shared?.frames ?? []), ...pieces.map(asUpdate), last]
  }

  private sharedPart(): Shared {
    const { document, sweepCount } = this.ledger
    if (this.shared?.document === document && this.shared.sweepCount === sweepCount) return this.shared
    const frames = piecesFor(document, Y.encodeStateVector(new Map())).map(asUpdate)
    this.shared = { document, sweepCount, stateVector: document.stateVector(), frames }
    clearTimeout(this.expiry)
    this.expiry = setTimeout(() => {
      this.shared = undefined
    }, SHARED_LIFE_MS).unref()
    return this.shared
  }
}

function asUpdate(payload: Uint8Array): Uint8Array {
  return encodeFrame({ type: 'update', payload })
}

/** All that a client with this state vector lacks, as one update or more. */
export function piecesFor(document: WaveDocument, stateVector: Uint8Array): Uint8Array[] {
  const clocks = Y.decodeStateVector(stateVector)
  const missing = document.encode(stateVector)
  const cuts = document.cuts().filter((cut) => needsGraft(cut, clocks))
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
