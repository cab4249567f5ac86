// A post's own entries, played forward from a still.
import * as Y from 'yjs'
import { bodyOf, fragmentOf, withoutTidying } from '../../protocol/rich-text/reading.ts'
import type { Body } from '../../protocol/rich-text/vocabulary.ts'
import type { Delta, Entry } from '../../protocol/state.ts'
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
  private byKey = new Map<string, Entry>()

  get entries(): Entry[] {
    return [...this.byKey.values()]
  }

  load(still: Uint8Array): void {
    this.byKey = new Map()
    for (const entry of JSON.parse(new TextDecoder().decode(still)) as Entry[])
      this.byKey.set(entry[0], entry)
  }

  play(steps: Array<Step<'changes'>>): void {
    for (const { changes, author } of steps) {
      for (const [key, value] of JSON.parse(changes ?? '[]') as Delta) {
        if (value === null) this.byKey.delete(key)
        else this.byKey.set(key, [key, value, author])
      }
    }
  }

  still(): Uint8Array {
    return Buffer.from(JSON.stringify(this.entries))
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
