// Splits a download into updates that can each be applied as they arrive.

import * as Y from 'yjs'
import { KiB } from '../../../protocol/limits.ts'
import { inCausalOrder } from './causal-order.ts'
import { decodeUpdate, encodeUpdate } from './codec.ts'
import { type Clocks, type Cut, needsGraft, withGrafts } from './sweep/grafts.ts'
import type { Update, Write } from './update.ts'

export const PIECE_BYTES = 128 * KiB

interface Source {
  encode(stateVector: Uint8Array): Uint8Array
  cuts(): Cut[]
}

/** All that a client with this state vector lacks, as one update or more. */
export function piecesFor(document: Source, stateVector: Uint8Array): Uint8Array[] {
  const clocks = Y.decodeStateVector(stateVector)
  const missing = document.encode(stateVector)
  const cuts = (clocks.size > 0 ? document.cuts() : []).filter((cut) => needsGraft(cut, clocks))
  if (cuts.length > 0) return inPieces(withGrafts(decodeUpdate(missing), cuts, clocks), clocks)
  return missing.length <= PIECE_BYTES ? [missing] : inPieces(decodeUpdate(missing), clocks)
}

/** Splits the encoding of a whole document. */
export function piecesOf(whole: Uint8Array): Uint8Array[] {
  return inPieces(decodeUpdate(whole), new Map())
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
