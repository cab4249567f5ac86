// What an export or a duplicate shows of a wave's present. Copying a large wave in one go would stall the server.
import type { Outline } from '../../../protocol/outline.ts'
import { type Post, type Row, threaded } from '../../../protocol/posts.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { rootOf } from '../../../protocol/state.ts'
import { atOnce, inSlices, runUnsliced, type Work, yieldToOtherWaves } from '../../base/slices.ts'
import type { Room } from '../../sync/room/room.ts'
import type { Rooms } from '../../sync/room/rooms.ts'

/** How long messages are read before other waves get a turn. */
const READING_MS = 10

/** A wave is read in slices, and again if it has changed meanwhile. After this many tries it is read in one go. */
const SLICED_TRIES = 3

/** The outline, posts and states are those of one version. They share their text with the document. */
export class PresentWave {
  private constructor(
    private readonly rooms: Rooms,
    readonly id: string,
    readonly version: number,
    readonly outline: Outline,
    private readonly posts: Array<[string, Post]>,
    /** Each instance's keys and values in turn. A pair for each would take four times the memory. */
    private readonly states: Map<string, string[]>,
  ) {}

  static of(rooms: Rooms, waveId: string): Promise<PresentWave> {
    function* read({ roster: { outline }, committed: { version, document } }: Room): Work<PresentWave> {
      const posts = [...document.posts]
      const states = new Map<string, string[]>()
      for (const { id } of outline.instances) {
        const state: string[] = []
        for (const [key, value] of document.partOfState(rootOf(id), () => true))
          if (state.push(key, value) % 1000 === 0) yield
        states.set(id, state)
        yield
      }
      return new PresentWave(rooms, waveId, version, outline, posts, states)
    }
    return rooms.use(waveId, async (room) => {
      for (let tries = 0; tries < SLICED_TRIES; tries++) {
        const wave = await inSlices(read(room))
        if (wave.version === room.committed.version) return wave
      }
      return atOnce(read(room))
    })
  }

  *stateOf(instanceId: string): Generator<[key: string, value: string]> {
    const state = this.states.get(instanceId) ?? []
    for (let index = 0; index < state.length; index += 2)
      yield [state[index] as string, state[index + 1] as string]
  }

  /**
   * Yields the posts in reading order. A message's body is read when its turn comes, so it may have later edits, and one
   * that has been removed by then has none.
   */
  async *rows(): AsyncGenerator<Row & { body?: Body }> {
    await yieldToOtherWaves()
    const isShown = (id: string, { kind, gone }: Post): boolean =>
      !gone && (kind === 'message' || this.states.has(id))
    const rows = await runUnsliced(() => threaded(this.posts, isShown))
    for (let next = 0; next < rows.length; ) {
      yield* await this.rooms.use(this.id, ({ committed: { document } }) => {
        const read: Array<Row & { body?: Body }> = []
        const deadline = performance.now() + READING_MS
        do {
          const row = rows[next++] as Row
          const isThere = row.post.kind === 'message' && !row.post.gone && !document.posts.get(row.id)?.gone
          read.push(isThere ? { ...row, body: document.body(row.id) } : row)
        } while (next < rows.length && performance.now() < deadline)
        return read
      })
      await yieldToOtherWaves()
    }
  }
}
