import type { Moment, Version } from '../../../protocol/api.ts'
import { KiB } from '../../../protocol/limits.ts'
import type { Post } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Entry } from '../../../protocol/state.ts'
import { rest, uncut } from '../../base/slices.ts'
import type { Store } from '../../storage/store.ts'
import { ENTRY_WEIGHT } from '../../storage/tables/inbox/activities.ts'
import type { Heading } from '../../storage/tables/log/log.ts'
import type { Subject } from '../../storage/tables/log/post-log.ts'
import { GadgetReel, MessageReel, type Reel } from './replayers.ts'

/** A still is due when a post's log since the last one outweighs both this and that still, so they stay linear. */
export const LEAST_WEIGHT_BETWEEN_STILLS = 256 * KiB

export function showVersion(heading: Heading): Version {
  return { ...heading, time: new Date(heading.time).toISOString() }
}

/** Waves as they were. Each post is read by itself, so a seek costs no more for all else that has happened. */
export class History {
  constructor(private readonly store: Store) {}

  async entriesAt(subject: Subject, version: number): Promise<Entry[]> {
    return (await this.playTo(version, subject, new GadgetReel())).entries
  }

  async bodyAt(subject: Subject, version: number): Promise<Body> {
    return (await this.playTo(version, subject, new MessageReel(subject.id))).body
  }

  /** The flow at a version, or without one the newest. What has been erased was never there. */
  async momentAt(waveId: string, version?: number): Promise<Moment> {
    const { log, past, instances } = this.store
    const last = await log.lastVersion(waveId)
    const at = version ?? last
    const [heading] = at > 0 ? await log.history(waveId, at - 1, 1) : []
    if (!heading)
      throw new Refusal(
        'missing',
        last > 0 ? `The wave has no version ${at}.` : 'Nothing has happened in this wave yet.',
      )

    const flow = new Map((await past.posts(waveId, at)).map(({ subject, post }) => [subject, post as string]))
    const erased = new Set(await past.erased(waveId))
    const posts = (await past.latestVersions(waveId, at)).flatMap(
      ({ subject, then, now }): Moment['posts'] => {
        const json = flow.get(subject)
        if (!json) return []
        const post = JSON.parse(json) as Post
        return [[subject, erased.has(subject) ? { ...post, gone: 'erased' } : post, then, then === now]]
      },
    )
    return { ...showVersion(heading), last, posts, instances: await instances.of(waveId, 'ever', at) }
  }

  /** Takes the stills that are due, up to the end of a post's log. */
  keepStills(subject: Subject, kind: Post['kind']): Promise<void> {
    return kind === 'gadget'
      ? this.film(subject, new GadgetReel())
      : this.film(subject, new MessageReel(subject.id))
  }

  private async playTo<Column extends 'bytes' | 'changes', Kind>(
    version: number,
    subject: Subject,
    reel: Kind & Reel<Column>,
  ): Promise<Kind> {
    const { log, past } = this.store
    if (version > (await log.lastVersion(subject.waveId)))
      throw new Refusal('missing', `The wave has not reached version ${version}.`)
    const still = await past.stillOf(subject, version)
    if (still) await uncut(() => reel.load(still.bytes))
    for await (const page of past.read(subject, reel.column, still?.version ?? 0, version))
      await uncut(() => reel.play(page))
    return reel
  }

  private async film<Column extends 'bytes' | 'changes'>(
    subject: Subject,
    reel: Reel<Column>,
  ): Promise<void> {
    const { past, activities } = this.store
    const still = await past.stillOf(subject)
    if (still) await uncut(() => reel.load(still.bytes))
    let due = Math.max(LEAST_WEIGHT_BETWEEN_STILLS, still?.bytes.length ?? 0)
    for await (const page of past.read(subject, reel.column, still?.version ?? 0)) {
      let played = 0
      for (const [index, step] of page.entries()) {
        due -= ENTRY_WEIGHT + (step[reel.column]?.length ?? 0)
        if (due > 0) continue
        await uncut(() => reel.play(page.slice(played, index + 1)))
        played = index + 1
        const bytes = await uncut(() => reel.still())
        await past.saveStill(subject, { version: step.version, bytes })
        await rest()
        due = Math.max(LEAST_WEIGHT_BETWEEN_STILLS, bytes.length)
      }
      await uncut(() => reel.play(page.slice(played)))
    }
    // Overshooting a little keeps the next call from coming just before the next still is due.
    await activities.setWeight(
      subject.waveId,
      subject.id,
      Math.round(LEAST_WEIGHT_BETWEEN_STILLS * 0.9 - due),
    )
  }
}
