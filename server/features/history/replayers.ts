// A post's own entries, played forward from a checkpoint.
import * as decoding from 'lib0/decoding'
import * as encoding from 'lib0/encoding'
import * as Y from 'yjs'
import { bodyOf, fragmentOf, withoutFormatCleanup } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Delta, Entry } from '../../../protocol/state.ts'
import type { Step } from '../../storage/tables/log/post-log.ts'
import { decodeUpdate, encodeUpdate } from '../../sync/document/codec.ts'
import { DenseClocks } from './dense-clocks.ts'

export interface Replayer<Column extends 'bytes' | 'changes'> {
  /** The column of the log that it replays. */
  readonly column: Column
  load(checkpoint: Uint8Array): void
  play(steps: Array<Step<Column>>): void
  checkpoint(): Uint8Array
}

/** A gadget's log entries record their changes to its state, so no Yjs document is needed. */
export class GadgetReplayer implements Replayer<'changes'> {
  readonly column = 'changes'
  private byKey = new Map<string, Entry>()

  get entries(): Entry[] {
    return [...this.byKey.values()]
  }

  load(checkpoint: Uint8Array): void {
    this.byKey = new Map()
    for (const entry of JSON.parse(new TextDecoder().decode(checkpoint)) as Entry[])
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

  checkpoint(): Uint8Array {
    return Buffer.from(JSON.stringify(this.entries))
  }
}

/** Replays a message in a Yjs document that holds nothing else. */
export class MessageReplayer implements Replayer<'bytes'> {
  readonly column = 'bytes'
  private readonly doc = withoutFormatCleanup(new Y.Doc())
  private clocks = new DenseClocks()

  constructor(private readonly id: string) {}

  get body(): Body {
    return bodyOf(fragmentOf(this.doc, this.id))
  }

  load(checkpoint: Uint8Array): void {
    const decoder = decoding.createDecoder(checkpoint)
    this.clocks = new DenseClocks(JSON.parse(decoding.readVarString(decoder)))
    Y.applyUpdate(this.doc, decoding.readVarUint8Array(decoder))
  }

  play(steps: Array<Step<'bytes'>>): void {
    const { clocks } = this
    const updates = steps.map(({ bytes }) => decodeUpdate(bytes))
    // All are numbered first, since an update lists its writes by client and not by what they build on.
    const placed = updates
      .flatMap(({ writes }) => writes)
      .filter(({ content }) => content.kind !== 'collected')
      .map((write) => ({ ...write, clock: clocks.add(write) }))
    for (const write of placed) {
      write.origin &&= clocks.translate(write.origin)
      write.rightOrigin &&= clocks.translate(write.rightOrigin)
      if (typeof write.parent === 'object') write.parent = clocks.translate(write.parent)
    }
    const deletions = updates
      .flatMap(({ deletions }) => deletions)
      .map((span) => ({ ...span, ...clocks.translate(span) }))
    Y.applyUpdate(this.doc, encodeUpdate({ writes: placed, deletions }))
  }

  checkpoint(): Uint8Array {
    return encoding.encode((encoder) => {
      encoding.writeVarString(encoder, JSON.stringify(this.clocks.saved))
      encoding.writeVarUint8Array(encoder, Y.encodeStateAsUpdate(this.doc))
    })
  }
}
