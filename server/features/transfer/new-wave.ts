// How an import or a duplicate is built. It has no owner until it is whole, so nobody can open a part of it, and the
// server deletes what a crash leaves at its next start.

import {
  checkLimit,
  DEFAULT_LIMITS,
  KiB,
  LIMITS,
  type Limits,
  MiB,
  overLimit,
} from '../../../protocol/limits.ts'
import type { Participant } from '../../../protocol/outline.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { rootOf } from '../../../protocol/state.ts'
import { inSlices, runUnsliced, type Work, yieldToOtherWaves } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import { CommittedWave } from '../../sync/commit/committed-wave.ts'
import { readUpdate, writeUpdate } from '../../sync/document/codec.ts'
import type { Id, Update } from '../../sync/document/update.ts'
import type { WaveDocument } from '../../sync/document/wave-document.ts'
import type { Accepted, Batch } from '../../sync/gate/batch.ts'
import { Gate, type Proposal } from '../../sync/gate/gate.ts'
import { Roster } from '../../sync/gate/roster.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { Semaphore } from './semaphore.ts'

/** Applying a batch cannot be paused, so one is committed as soon as it reaches any of these. */
const FULL_BATCH = { versions: 500, writes: 2000, bytes: 256 * KiB, millisecondsToJudge: 30 }

/**
 * The multiples of the document limit under which a wave is built. It then has to shrink before it can grow.
 *
 * A copy of a full wave can be larger than its original, chiefly because imported people have longer ids. And the first
 * release counted Yjs's structures at a fraction of their present weight, so its waves can be far over the limit. They
 * get more room, but no more than the default limit gives, since they must fit in memory.
 */
const HEADROOM = { forCopies: 1.5, forOldWaves: 8 }

function roomForCopy({ document }: Limits): number {
  const forOldWaves = Math.min(HEADROOM.forOldWaves * document, HEADROOM.forCopies * DEFAULT_LIMITS.document)
  return Math.ceil(Math.max(HEADROOM.forCopies * document, forOldWaves))
}

export const LARGE_WAVE_BYTES = 4 * MiB

/** A wave is in memory while it is built, so only a few are built at a time. Small ones never wait for large ones. */
export class BuildQueue {
  private readonly small = new Semaphore(2)
  private readonly large = new Semaphore(1)

  run<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
    return (bytes < LARGE_WAVE_BYTES ? this.small : this.large).run(work)
  }
}

/** Returns the wave's id. If `fill` fails, nothing of the wave is left. */
export async function buildWave(
  { store, rooms, limits }: { store: Store; rooms: Rooms; limits: Limits },
  { title, ownerId }: { title: string; ownerId: string },
  fill: (wave: NewWave) => Promise<void>,
): Promise<string> {
  const waveId = await store.waves.create(title)
  let committed: CommittedWave
  try {
    committed = await CommittedWave.load(store.log, waveId)
    const wave = new NewWave(store, limits, waveId, committed)
    await fill(wave)
    await wave.commit()
    await runUnsliced(() => committed.forgetErased())
    await inSlices(checkSizes(committed.document, limits))
    await runUnsliced(() => committed.snapshotIfDue())
    await store.waves.admit(waveId, ownerId, 'owner')
  } catch (error) {
    await store.waves.deleteInParts(waveId)
    throw error
  }
  await rooms.adopt(waveId, committed)
  return waveId
}

/**
 * A state or a message may be over its limit for a moment of the history, but not at its end. Nor may all their text
 * together be over the document limit, whose headroom is for what is kept beside the text.
 */
function* checkSizes(document: WaveDocument, limits: Limits): Work {
  let text = 0
  for (const [id, { kind }] of document.posts) {
    const size = kind === 'message' ? document.messageSize(id) : document.stateSize(rootOf(id))
    checkLimit(limits, kind === 'message' ? 'message' : 'state', size)
    text += size
    yield
  }
  checkLimit(limits, 'document', text)
}

/** The pieces of one version, as one entry of the log. */
function* joined(pieces: Accepted[]): Work<Accepted> {
  const update: Update = { writes: [], deletions: [] }
  for (const { bytes } of pieces) {
    const { writes, deletions } = yield* readUpdate(bytes)
    for (const write of writes) update.writes.push(write)
    for (const deletion of deletions) update.deletions.push(deletion)
  }
  const changes = pieces.flatMap(({ changes }) => changes?.slice(1, -1) ?? [])
  return {
    ...(pieces[0] as Accepted),
    bytes: yield* writeUpdate(update),
    post: pieces.findLast(({ post }) => post)?.post ?? null,
    changes: changes.length > 0 ? `[${changes.join(',')}]` : null,
  }
}

/** Writes to a wave's log directly, since a wave without members has no room. */
export class NewWave {
  private readonly roomyLimits: Limits
  private batch: Batch
  private load = { bytes: 0, milliseconds: 0 }

  constructor(
    private readonly store: Store,
    private readonly limits: Limits,
    readonly id: string,
    readonly committed: CommittedWave,
  ) {
    // One update may have been logged as several versions, between which a state or a message is over its limit.
    this.roomyLimits = {
      ...limits,
      document: roomForCopy(limits),
      state: Number.POSITIVE_INFINITY,
      message: 2 * limits.message,
    }
    this.batch = committed.begin(this.roomyLimits)
  }

  /** Runs work that adds to the batch or refuses. It may be run twice. */
  async add(work: (batch: Batch) => Work<unknown>): Promise<void> {
    const start = performance.now()
    const versions = this.batch.accepted.length
    try {
      await inSlices(work(this.batch))
    } catch (error) {
      if (!(error instanceof Refusal) || error.kind !== 'tooLarge') throw error
      if (versions === 0) throw this.withRealLimit(error)
      // Within a batch, sizes are only upper bounds, so what is too large is tried again after a commit.
      await this.commit()
      return this.add(work)
    }
    this.load.milliseconds += performance.now() - start
    for (const { bytes } of this.batch.accepted.slice(versions)) this.load.bytes += bytes.length
    if (this.isBatchFull()) await this.commit()
  }

  /**
   * Adds one version that is too large to apply in one go. Each work adds one piece of it to a batch. The pieces are
   * applied before they are on disk, which is safe only because a failure discards the whole wave.
   */
  async addInPieces(works: Array<(batch: Batch) => Work<unknown>>): Promise<void> {
    await this.commit()
    const { committed, batch: whole } = this
    const pieces: Accepted[] = []
    for (const work of works) {
      const batch = committed.begin(this.roomyLimits)
      await inSlices(work(batch)).catch((error: unknown) => {
        throw error instanceof Refusal ? this.withRealLimit(error) : error
      })
      committed.document.apply(batch.changes)
      for (const claim of batch.claims.own) whole.claims.add(claim)
      pieces.push(...batch.accepted)
      await yieldToOtherWaves()
    }
    whole.accepted.push(await inSlices(joined(pieces)))
    await yieldToOtherWaves()
    await this.store.log.append([committed.appendOf(whole)])
    committed.record(whole)
    this.batch = committed.begin(this.roomyLimits)
    await yieldToOtherWaves()
  }

  /** Judges proposals in the name of the wave's future owner. Its instances must have been stored. */
  async addAsOwner(ownerId: string, proposals: Iterable<Proposal>): Promise<void> {
    const owner: Participant = { id: ownerId, role: 'owner', name: '', avatar: '' }
    const instances = await this.store.instances.of(this.id)
    const roster = new Roster({ title: '', participants: [owner], absentees: [], instances })
    for (const proposal of proposals)
      await this.add((batch) => new Gate(batch, roster, this.roomyLimits).admitting(ownerId, proposal))
  }

  async commit(sweep?: Id[]): Promise<void> {
    const { batch, committed } = this
    batch.sweep = sweep
    this.load = { bytes: 0, milliseconds: 0 }
    if (batch.isEmpty) return yieldToOtherWaves()
    await this.store.log.append([committed.appendOf(batch)])
    await yieldToOtherWaves()
    committed.apply(batch)
    await yieldToOtherWaves()
    this.batch = committed.begin(this.roomyLimits)
  }

  private isBatchFull(): boolean {
    const { accepted, writeCounts } = this.batch
    let writes = 0
    for (const count of writeCounts.values()) writes += count
    return (
      accepted.length >= FULL_BATCH.versions ||
      writes >= FULL_BATCH.writes ||
      this.load.bytes >= FULL_BATCH.bytes ||
      this.load.milliseconds >= FULL_BATCH.millisecondsToJudge
    )
  }

  /** The gate names the limit that it was given, and the person needs to know the one that the operator has set. */
  private withRealLimit(refusal: Refusal): Refusal {
    const limit = (['document', 'message'] as const).find((each) =>
      refusal.message.includes(`${LIMITS[each].name} limit`),
    )
    return limit ? overLimit(this.limits, limit) : refusal
  }
}
