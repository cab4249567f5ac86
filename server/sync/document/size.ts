// What a wave counts towards the wave document limit: its text, and a weight for each thing that Yjs keeps beside it.
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { byteLength } from '../../../protocol/state.ts'
import { WEIGHT } from '../../../protocol/wave-size.ts'
import type { Place } from './update.ts'

export interface MessageSize {
  /** What counts towards the message limit. */
  characters: number
  /** Yjs's items, including tombstones. */
  writes: number
  nodes: number
  tombstones: number
}

export const NO_MESSAGE: Readonly<MessageSize> = { characters: 0, writes: 0, nodes: 0, tombstones: 0 }

/** What a message counts towards the wave besides its characters. */
export function structureOf({ writes, nodes }: MessageSize): number {
  return WEIGHT.write * writes + WEIGHT.node * nodes
}

/** The first write to a key, its anchor, holds the root's name and the key even after it has been overwritten. */
export function sizeOfAnchor({ root, key }: Place): number {
  return byteLength(root) + byteLength(key)
}

/**
 * What a removed post leaves in the document, besides its JSON: two writes to each of its keys, and the collected
 * clocks between them. Nobody can free that, so it does not count. `gate/shares.ts` bounds it instead.
 */
export function remainsOf(id: string, { kind, gone }: Post): number {
  const inFlow = 3 * WEIGHT.write + sizeOfAnchor({ root: FLOW, key: id })
  if (kind === 'gadget') return inFlow
  if (gone === 'erased') return inFlow + WEIGHT.write
  return inFlow + 2 * WEIGHT.write + sizeOfAnchor({ root: MESSAGES, key: id })
}
