import { signal } from '@preact/signals-core'
import type { Activity, Notice, ReadMarks } from '../../protocol/outline.ts'
import { ApiError, api, itemsOf } from './api.ts'
import { LoadOrder } from './loader.ts'

/** How long read marks wait to be sent. A busy gadget is marked at every change, so repeated marks wait longer. */
const SEND_MS = { soon: 300, again: 5000 }
const MARKS_PER_CALL = 1000

/** The posts of a wave that have changed since this person last saw them, on any of their devices. */
export class Unread {
  readonly posts = signal<ReadonlyMap<string, Activity>>(new Map())
  /** Whether the first list of unread posts has loaded. */
  readonly isKnown = signal(false)
  /** Posts that the person is looking at. Later votes and typing in them are marked as read at once. */
  readonly onScreen = new Set<string>()
  private readonly marks = new Map<string, number>()
  private readonly unsent = new Map<string, number>()
  private readonly loads = new LoadOrder()
  private timer: number | undefined
  private due = Number.POSITIVE_INFINITY

  constructor(
    private readonly waveId: string,
    private readonly viewerId: string,
  ) {}

  receive(notice: Notice): void {
    if (notice.type === 'welcome') void this.fetch()
    if (notice.type === 'activity') this.add(notice.posts, this.posts.peek())
    if (notice.type === 'read') this.applyMarks(notice.marks)
  }

  markRead(ids: Iterable<string>): void {
    const posts = this.posts.peek()
    const read = [...ids].flatMap((id) => posts.get(id) ?? [])
    if (read.length === 0) return
    for (const activity of read) this.mark(activity)
    this.add([], posts)
  }

  async markAllRead(): Promise<void> {
    const all = [...this.posts.peek().values()].reduce((latest, { version }) => Math.max(latest, version), 0)
    await api('POST /waves/:wave/read', { wave: this.waveId, body: { all } })
    this.applyMarks({ all })
  }

  /** Sends the waiting marks. The request completes even if the page closes. */
  async flush(): Promise<void> {
    clearTimeout(this.timer)
    this.due = Number.POSITIVE_INFINITY
    const marks = [...this.unsent].slice(0, MARKS_PER_CALL)
    if (marks.length === 0) return
    for (const [id] of marks) this.unsent.delete(id)
    try {
      const body = { posts: Object.fromEntries(marks) }
      await api('POST /waves/:wave/read', { wave: this.waveId, body }, { keepalive: true })
      if (this.unsent.size > 0) this.sendWithin(SEND_MS.again)
    } catch (error) {
      // The marks are sent with the next ones, or after reconnecting.
      if (!(error instanceof ApiError && error.isFinal))
        for (const [id, version] of marks) this.unsent.set(id, this.unsent.get(id) ?? version)
    }
  }

  private async fetch(): Promise<void> {
    const mayApply = this.loads.begin()
    const before = this.posts.peek()
    await this.flush()
    const unread = await itemsOf(api('GET /waves/:wave/unread', { wave: this.waveId })).catch(() => undefined)
    if (!unread || !mayApply()) return
    this.add(unread, new Map([...this.posts.peek()].filter(([id, activity]) => before.get(id) !== activity)))
    this.isKnown.value = true
  }

  private add(activities: Activity[], known: ReadonlyMap<string, Activity>): void {
    const posts = new Map(known)
    for (const activity of activities) {
      const { id, kind, version, author } = activity
      if (version < (posts.get(id)?.version ?? 0)) continue
      posts.set(id, activity)
      if (author === this.viewerId) this.marks.set(id, Math.max(version, this.marks.get(id) ?? 0))
      else if (this.onScreen.has(id) && (kind === 'gadget' || this.marks.has(id)) && !known.has(id))
        this.mark(activity)
    }
    for (const [id, { version }] of posts) if (version <= (this.marks.get(id) ?? 0)) posts.delete(id)
    this.posts.value = posts
  }

  private applyMarks({ posts = {}, all = 0 }: ReadMarks): void {
    const covered = [...this.posts.peek().keys()].map((id): [string, number] => [id, all])
    for (const [id, version] of [...covered, ...Object.entries(posts)])
      this.marks.set(id, Math.max(version, this.marks.get(id) ?? 0))
    this.add([], this.posts.peek())
  }

  private mark({ id, version }: Activity): void {
    this.sendWithin(this.marks.has(id) ? SEND_MS.again : SEND_MS.soon)
    this.marks.set(id, Math.max(version, this.marks.get(id) ?? 0))
    this.unsent.set(id, version)
  }

  private sendWithin(milliseconds: number): void {
    if (this.due <= performance.now() + milliseconds) return
    clearTimeout(this.timer)
    this.due = performance.now() + milliseconds
    this.timer = setTimeout(() => this.flush(), milliseconds)
  }
}
