import { computed, signal } from '@preact/signals'
import { MAX_BODIES_AT_ONCE, type Post, type Row, threaded } from '../../../protocol/posts.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Moment } from '../../../protocol/routes/history.ts'
import type { Entry } from '../../../protocol/state.ts'
import { itemsOf, messageOf } from '../../client/api.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { ReadOnlySource } from '../../frames/source.ts'

/** The version of a post's latest change as of the moment shown. */
export interface PostVersion {
  version: number
  /** Whether the post is unchanged since then. */
  isCurrent: boolean
}

function withErased(moment: Moment, ids: Set<string>): Moment {
  return {
    ...moment,
    posts: moment.posts.map(([id, post, ...rest]) => [
      id,
      ids.has(id) ? { ...post, gone: 'erased' } : post,
      ...rest,
    ]),
    instances: moment.instances.filter(({ id }) => !ids.has(id)),
  }
}

/** Fetches a wave's past. Only the flow comes with each seek: posts ask for their own content when they are in view. */
export class PlaybackLoader {
  private readonly fetched = signal<Moment | undefined>()
  /** The ids of the live wave's erased posts. As one string, they change only when a post is erased. */
  private readonly erasedIds = computed(() =>
    [...this.replica.content.posts.value].flatMap(([id, { gone }]) => (gone === 'erased' ? [id] : [])).join(),
  )
  /** A post that is erased while playback is open goes at once, without waiting for a request. */
  readonly moment = computed(
    () => this.fetched.value && withErased(this.fetched.value, new Set(this.erasedIds.value.split(','))),
  )
  /** The slider's version. `moment` catches up when it has loaded. */
  readonly wanted = signal<number | undefined>()
  readonly error = signal<string | undefined>()
  readonly source: ReadOnlySource
  private posts = new Map<string, Post>()
  private bodyRequest: { version: number; ids: string[]; bodies: Promise<Map<string, Body>> } | undefined
  private seekCount = 0
  private seeking: Promise<void> | undefined

  /**
   * A post that a seek has not changed stays the same object, so its row is not rendered again. Content is loaded
   * apart.
   */
  readonly rows = computed((): Row[] => {
    const earlier = this.posts
    this.posts = new Map(
      this.moment.value?.posts.map(([id, post]) => {
        const known = earlier.get(id)
        return [id, known && JSON.stringify(known) === JSON.stringify(post) ? known : post]
      }),
    )
    return threaded(this.posts)
  })
  readonly postVersions = computed(
    () =>
      new Map(
        this.moment.value?.posts.map(([id, , version, isCurrent]): [string, PostVersion] => [
          id,
          { version, isCurrent },
        ]),
      ),
  )

  constructor(private readonly replica: Replica) {
    this.source = new ReadOnlySource(replica.waveId, replica.directory, replica.viewer, true)
  }

  /** One request is under way at a time, and the next is for wherever the slider has got to by then. */
  seek(version: number | undefined): Promise<void> {
    this.wanted.value = version
    this.seekCount++
    this.seeking ??= this.loadWanted().finally(() => {
      this.seeking = undefined
    })
    return this.seeking
  }

  /**
   * Bodies that are asked for in the same task share one request, since a request costs a browser more than a body
   * does.
   */
  async bodyOf(id: string, { isCurrent }: PostVersion): Promise<Body> {
    if (isCurrent) return this.replica.content.bodyOf(id).peek()
    const { version } = this.moment.peek() as Moment
    if (this.bodyRequest?.version !== version || this.bodyRequest.ids.length === MAX_BODIES_AT_ONCE) {
      const ids: string[] = []
      const bodies = new Promise((resolve) => setTimeout(resolve)).then(async () => {
        if (this.bodyRequest?.ids === ids) this.bodyRequest = undefined
        const input = { wave: this.replica.waveId, query: { at: version, ids: ids.join() } }
        return new Map(await itemsOf(this.replica.call('GET /waves/:wave/bodies', input)))
      })
      this.bodyRequest = { version, ids, bodies }
    }
    this.bodyRequest.ids.push(id)
    return (await this.bodyRequest.bodies).get(id) ?? []
  }

  async stateOf(id: string, { version }: PostVersion): Promise<Entry[]> {
    const input = { wave: this.replica.waveId, instance: id, query: { at: version } }
    return itemsOf(this.replica.call('GET /waves/:wave/gadgets/:instance/entries', input))
  }

  /**
   * A seek during a request is followed by another request even for the same version, which an erasure may have
   * changed.
   */
  private async loadWanted(): Promise<void> {
    for (let answered = 0; answered !== this.seekCount; ) {
      answered = this.seekCount
      const version = this.wanted.peek()
      try {
        const input = { wave: this.replica.waveId, query: { at: version || undefined } }
        this.fetched.value = await this.replica.call('GET /waves/:wave/flow', input)
        this.error.value = undefined
      } catch (error) {
        this.error.value = messageOf(error)
      }
    }
  }
}
