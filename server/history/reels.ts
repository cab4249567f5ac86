// A post's own entries, played forward from a still.
import * as Y from 'yjs'
import { bodyOf, fragmentOf, withoutTidying } from '../../protocol/rich-text/reading.ts'
import type { Body } from '../../protocol/rich-text/vocabulary.ts'
import { applyDelta, type Delta } from '../../protocol/state.ts'
import type { Step } from '../storage/past.ts'
import { decodeUpdate, encodeUpdate } from '../sync/codec.ts'
import { collected, endOf, type Update } from '../sync/update.ts'

export interface Reel<Column extends 'bytes' | 'changes'> {
  /** What it needs of each entry. */
  readonly column: Column
  load(still: Uint8Array): void
  play(steps: Array<Step<Column>>): void
  still(): Uint8Array
}

/** A gadget's entries say what they did to its state, so nothing has to be merged again. */
export class GadgetReel implements Reel<'changes'> {
  readonly column = 'changes'
  state = new Map<string, string>()

  load(still: Uint8Array): void {
    this.state = new Map(JSON.parse(new TextDecoder().decode(still)))
  }

  play(steps: Array<Step<'changes'>>): void {
    for (const { changes } of steps) if (changes) applyDelta(this.state, JSON.parse(changes) as Delta)
  }

  still(): Uint8Array {
    return Buffer.from(JSON.stringify([...this.state]))
  }
}

/** A document of one message. The clocks that its writers spent on other posts are filled in as collected. */
export class MessageReel implements Reel<'bytes'> {
  readonly column = 'bytes'
  private readonly doc = withoutTidying(new Y.Doc())

  constructor(private readonly id: string) {}

  get body(): Body {
    return bodyOf(fragmentOf(this.doc, this.id))
  }

  load(still: Uint8Array): void {
    Y.applyUpdate(this.doc, still)
  }

  play(steps: Array<Step<'bytes'>>): void {
    const merged: Update = { writes: [], deletions: [] }
    const clocks = new Map<number, number>()
    for (const { bytes } of steps) {
      const { writes, deletions } = decodeUpdate(bytes)
      for (const write of writes) {
        const { client } = write
        const clock = clocks.get(client) ?? Y.getState(this.doc.store, client)
        if (write.clock > clock) merged.writes.push(collected({ client, clock, length: write.clock - clock }))
        merged.writes.push(write)
        clocks.set(client, endOf(write))
      }
      for (const span of deletions) merged.deletions.push(span)
    }
    Y.applyUpdate(this.doc, encodeUpdate(merged))
  }

  still(): Uint8Array {
    return Y.encodeStateAsUpdate(this.doc)
  }
}
