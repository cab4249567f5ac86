import type { Limits } from '../../../protocol/limits.ts'
import { checkLimit } from '../../../protocol/limits.ts'
import type { Post } from '../../../protocol/posts.ts'
import { threaded } from '../../../protocol/posts.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import { plainText } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import type { Message, MessageContent } from '../../../protocol/routes/messages.ts'
import { newId } from '../../base/ids.ts'
import { inSlices, type Work } from '../../base/slices.ts'
import { workerFor } from '../../base/workers.ts'
import type { WaveMember } from '../../http/route.ts'
import { noSuchPost } from '../../sync/gate/commands.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { PostHistory } from '../history/index.ts'
import { checkBodySize } from './body-size.ts'
import type { MESSAGE_JOBS } from './worker-jobs.ts'

const MESSAGES_PER_PAGE = 200

const inWorker = workerFor<typeof MESSAGE_JOBS>()

function show(id: string, { parent, author, time, editors }: Post, body: Body): Message {
  return { id, parent, author, time: new Date(time).toISOString(), editors, text: plainText(body), body }
}

/** Writes, reads and removes whole messages. People edit them over the socket instead. */
export class Messages {
  constructor(
    private readonly rooms: Rooms,
    private readonly history: PostHistory,
    private readonly limits: Limits,
  ) {}

  /** Returns the message's id. */
  async post(
    member: WaveMember,
    { id = newId(), parent = null, ...content }: MessageContent & { id?: string; parent?: string | null },
  ): Promise<string> {
    const body = await this.bodyOf(content)
    await this.rooms.use(member.waveId, (room) =>
      room.commit(member.id, { type: 'add', id, parent, body }, plainText(body).length),
    )
    return id
  }

  /** One page in reading order. `nextFrom` is set if there are more. */
  list(waveId: string, from: number): Promise<{ items: Message[]; nextFrom?: number }> {
    return this.rooms.use(waveId, async ({ committed: { document } }) => {
      const rows = threaded(document.posts).filter(({ post }) => post.kind === 'message' && !post.gone)
      const end = from + MESSAGES_PER_PAGE
      function* showPage(): Work<Message[]> {
        const items: Message[] = []
        for (const { id } of rows.slice(from, end)) {
          // It may have been removed during a pause.
          const post = document.posts.get(id)
          if (post && !post.gone) items.push(show(id, post, document.body(id)))
          yield
        }
        return items
      }
      return { items: await inSlices(showPage()), nextFrom: rows.length > end ? end : undefined }
    })
  }

  /** A message that has been removed can still be read at a version. */
  read(waveId: string, id: string, version: number | undefined): Promise<Message> {
    return this.rooms.use(waveId, async ({ committed }) => {
      const post = committed.post('message', id)
      if (post.gone === 'erased') throw new Refusal('gone', 'That has been erased for good.')
      if (version !== undefined) return show(id, post, await this.history.bodyAt({ waveId, id }, version))
      if (post.gone) throw noSuchPost()
      return show(id, post, committed.document.body(id))
    })
  }

  async replace(member: WaveMember, id: string, content: MessageContent): Promise<void> {
    const body = await this.bodyOf(content)
    await this.rooms.use(member.waveId, (room) => {
      room.committed.post('message', id)
      return room.commit(member.id, { type: 'change', id, body }, plainText(body).length)
    })
  }

  remove(member: WaveMember, id: string): Promise<void> {
    return this.rooms.use(member.waveId, (room) => {
      room.committed.post('message', id)
      return room.commit(member.id, { type: 'remove', id })
    })
  }

  private async bodyOf({ text, body }: MessageContent): Promise<Body> {
    if (body && text === undefined) {
      checkBodySize(body, this.limits)
      return body
    }
    if (body || !text?.trim())
      throw new Refusal('malformed', 'A message needs either "text" that is not empty, or "body".')
    checkLimit(this.limits, 'message', text.length)
    return inWorker('That Markdown', 'fromMarkdown', text, this.limits)
  }
}
