// Yjs records a deletion by adding to the document, so making room can itself take room. This decides what a full wave
// still accepts.
import { type Limits, overLimit } from '../../../protocol/limits.ts'
import { FLOW } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { WEIGHT } from '../../../protocol/wave-size.ts'
import type { PlacedDeletion, PlacedWrite } from '../document/pending.ts'
import { endOf, type Id, type KnownWrite, sameId, type Write } from '../document/update.ts'

/** The share of the limit by which changes that take content away may exceed it. */
const RESERVE = 0.25

/** What one update does to a wave's size. */
export class Growth {
  /** The change in what counts towards the wave document limit. */
  bytes = 0
  /** The change in values and text alone. */
  content = 0
  /** Keys that had a value, and have none now. */
  deletedKeys = 0
  /** Runs of text that it cuts in two. */
  splits = 0
  private nulls = 0
  private addsContent = false
  private deletes = false

  constructor(private readonly find: (id: Id) => KnownWrite) {}

  noteWrite(write: PlacedWrite): void {
    const { place, content } = write
    // A post's record changes along with an edit, to name a new editor.
    if (place?.root === FLOW) return
    const isNull = content.kind === 'value' && content.value === null && !place?.within
    if (isNull) this.nulls++
    if (isNull || !place) this.deletes = true
    else this.addsContent = true
    if (place?.within) this.splits += this.splitsBy(write)
  }

  noteDeletion(deletion: PlacedDeletion): void {
    this.deletes = true
    if (!deletion.place.within) return
    const run = this.find(deletion)
    this.content -= deletion.length
    this.splits += Number(deletion.clock > run.clock) + Number(endOf(deletion) < run.clock + run.length)
  }

  /**
   * Throws unless a wave of this size, with so many tombstones in its messages, can take the update. Deleting values is
   * always accepted, since each can be deleted only once. Deleting every other letter would turn text into 160 times
   * its size, so beyond the reserve, text can be cut apart only while tombstones take less than the reserve.
   */
  check(size: number, tombstones: number, limits: Limits): void {
    const after = size + this.bytes
    if (this.bytes <= 0 || after <= limits.document) return
    const reserve = RESERVE * limits.document
    const onlyDeletes = this.deletes && !this.addsContent
    if ((onlyDeletes || this.content < 0) && after <= limits.document + reserve) return
    if (!onlyDeletes || this.nulls > 2 * this.deletedKeys) throw overLimit(limits, 'document')
    if (this.splits > 0 && WEIGHT.write * (2 * tombstones + this.splits) > reserve) {
      throw new Refusal(
        'tooLarge',
        `${overLimit(limits, 'document').message} Delete whole paragraphs or messages to make room.`,
      )
    }
  }

  private splitsBy({ origin, rightOrigin }: Write): number {
    const next = origin && { client: origin.client, clock: origin.clock + 1 }
    const left = origin && this.find(origin)
    const splitsLeft = !!left && !!next && next.clock < left.clock + left.length
    const splitsRight =
      !!rightOrigin && !sameId(rightOrigin, next) && this.find(rightOrigin).clock < rightOrigin.clock
    return Number(splitsLeft) + Number(splitsRight)
  }
}
