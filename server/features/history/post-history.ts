import { KiB } from '../../../protocol/limits.ts'
import type { Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Moment, Version } from '../../../protocol/routes/history.ts'
import type { Entry } from '../../../protocol/state.ts'
import { runUnsliced, yieldToOtherWaves } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import type { EntryHeader } from '../../storage/tables/log/log.ts'
import { ENTRY_WEIGHT } from '../../storage/tables/log/log.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import type { Room } from '../../sync/room/room.ts'
import { GadgetReplayer, MessageReplayer, type Replayer } from './replayers.ts'

/**
 * A checkpoint is due when a post's log since the last one outweighs both this and that checkpoint. So checkpoints take
 * space in proportion to the log.
 */
export const CHECKPOINT_WEIGHT = 256 * KiB

const VERSIONS_PER_PAGE = 1000

export function showVersion(header: EntryHeader): Version {
  return { ...header, time: new Date(header.time).toISOString() }
}

/** For `catch`: gives `undefined` if a post was erased while its past was being read. */
export function unlessErased(error: unknown): undefined {
  if (error instanceof Refusal && error.kind === 'gone') return undefined
  throw error
}

/** Reads waves as they were. Each post is replayed alone, so the cost does not grow with the rest of the wave. */
export class PostHistory {
  constructor(private readonly store: Store) {}

  /** One page of versions, oldest first. `nextAfter` is set if there are more. */
  async versions(waveId: string, after: number): Promise<{ items: Version[]; nextAfter?: number }> {
    const headers = await this.store.log.history(waveId, after, VERSIONS_PER_PAGE + 1)
    const items = headers.slice(0, VERSIONS_PER_PAGE).map(showVersion)
    return { items, nextAfter: headers.length > VERSIONS_PER_PAGE ? items.at(-1)?.version : undefined }
  }

  /** Ids that name no message, or an erased one, are left out. */
  async bodiesAt(
    { waveId, committed }: Room,
    ids: string[],
    version: number,
  ): Promise<Array<[string, Body]>> {
    const bodies: Array<[string, Body]> = []
    for (const id of ids) {
      const post = committed.document.posts.get(id)
      if (post?.kind !== 'message' || post.gone === 'erased') continue
      const body = await this.bodyAt({ waveId, id }, version).catch(unlessErased)
      if (body) bodies.push([id, body])
    }
    return bodies
  }

  async entriesAt(subject: Subject, version: number): Promise<Entry[]> {
    return (await this.playTo(version, subject, new GadgetReplayer())).entries
  }

  async bodyAt(subject: Subject, version: number): Promise<Body> {
    return (await this.playTo(version, subject, new MessageReplayer(subject.id))).body
  }

  /** The posts at a version, by default the newest. An erased post is erased at every version. */
  async momentAt(waveId: string, version?: number): Promise<Moment> {
    const { log, postLog, instances } = this.store
    const last = await log.lastVersion(waveId)
    const at = version ?? last
    const [header] = at > 0 ? await log.history(waveId, at - 1, 1) : []
    if (!header)
      throw new Refusal(
        'missing',
        last > 0 ? `The wave has no version ${at}.` : 'Nothing has happened in this wave yet.',
      )

    const flow = new Map(
      (await postLog.posts(waveId, at)).map(({ subject, post }) => [subject, post as string]),
    )
    const erased = new Set(await postLog.erased(waveId))
    const posts = (await postLog.latestVersions(waveId, at)).flatMap(
      ({ subject, then, now }): Moment['posts'] => {
        const json = flow.get(subject)
        if (!json) return []
        const post = JSON.parse(json) as Post
        return [[subject, erased.has(subject) ? { ...post, gone: 'erased' } : post, then, then === now]]
      },
    )
    return { ...showVersion(header), last, posts, instances: await instances.of(waveId, 'ever', at) }
  }

  /** Saves the checkpoints that are due, up to the end of a post's log. */
  saveDueCheckpoints(subject: Subject, kind: Post['kind']): Promise<void> {
    return kind === 'gadget'
      ? this.replayAndCheckpoint(subject, new GadgetReplayer())
      : this.replayAndCheckpoint(subject, new MessageReplayer(subject.id))
  }

  private async playTo<Column extends 'bytes' | 'changes', Kind>(
    version: number,
    subject: Subject,
    replayer: Kind & Replayer<Column>,
  ): Promise<Kind> {
    const { log, postLog } = this.store
    if (version > (await log.lastVersion(subject.waveId)))
      throw new Refusal('missing', `The wave has not reached version ${version}.`)
    const play = async (): Promise<void> => {
      const checkpoint = await postLog.checkpointOf(subject, version)
      if (checkpoint) await runUnsliced(() => replayer.load(checkpoint.bytes))
      for await (const page of postLog.read(subject, replayer.column, checkpoint?.version ?? 0, version))
        await runUnsliced(() => replayer.play(page))
    }
    // After an erasure some of the entries were blank, so neither the result nor a failure means anything.
    await play().finally(async () => {
      if (await postLog.isErased(subject)) throw new Refusal('gone', 'That has been erased for good.')
    })
    return replayer
  }

  private async replayAndCheckpoint<Column extends 'bytes' | 'changes'>(
    subject: Subject,
    replayer: Replayer<Column>,
  ): Promise<void> {
    const { postLog, activities } = this.store
    const checkpoint = await postLog.checkpointOf(subject)
    if (checkpoint) await runUnsliced(() => replayer.load(checkpoint.bytes))
    let due = Math.max(CHECKPOINT_WEIGHT, checkpoint?.bytes.length ?? 0)
    for await (const page of postLog.read(subject, replayer.column, checkpoint?.version ?? 0)) {
      let played = 0
      for (const [index, step] of page.entries()) {
        due -= ENTRY_WEIGHT + (step[replayer.column]?.length ?? 0)
        if (due > 0) continue
        await runUnsliced(() => replayer.play(page.slice(played, index + 1)))
        played = index + 1
        const bytes = await runUnsliced(() => replayer.checkpoint())
        await postLog.saveCheckpoint(subject, { version: step.version, bytes })
        await yieldToOtherWaves()
        due = Math.max(CHECKPOINT_WEIGHT, bytes.length)
      }
      await runUnsliced(() => replayer.play(page.slice(played)))
    }
    // The weight is understated by a tenth, so that the indexer does not call again just before the next checkpoint is
    // due.
    await activities.setWeight(subject.waveId, subject.id, Math.round(CHECKPOINT_WEIGHT * 0.9 - due))
  }
}
