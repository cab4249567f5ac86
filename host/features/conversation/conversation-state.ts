import { computed, type ReadonlySignal, signal } from '@preact/signals'
import type { Instance } from '../../../protocol/outline.ts'
import { MAX_REPLY_DEPTH, objectionToEdit, type Post, type Row, threaded } from '../../../protocol/posts.ts'
import type { RenderLookups } from '../../../protocol/rich-text/markup.ts'
import { atLeast } from '../../../protocol/roles.ts'
import { pathOf } from '../../client/api.ts'
import type { Draft } from '../../client/device-records.ts'
import type { Replica } from '../../client/replica/replica.ts'
import { Unread } from '../../client/unread.ts'
import type { MessageOffer } from '../../frames/format.ts'
import type { EditorContext } from '../editor/context.ts'
import { elementOf } from './flow.tsx'
import { isTall, scrollToPost } from './scrolling.ts'

const POST_PATHS = {
  message: '/waves/:wave/messages/:message',
  gadget: '/waves/:wave/gadgets/:instance',
} as const

interface PostAddress {
  path: (typeof POST_PATHS)[Post['kind']]
  parameters: { wave: string; message: string; instance: string }
}

/** A draft sorts after every post, since an order holds only letters and digits. */
const DRAFT_ORDER = '~'

/** What one person is doing in a wave in this tab: what they see, have not read, and are writing. */
export class ConversationState implements EditorContext {
  readonly unread: Unread
  /** The message whose editor is open. */
  readonly editing = signal<string | undefined>()
  /** The draft or message whose editor should take the focus. */
  readonly focused = signal<string | undefined>()
  /** Files that were dropped on the page, until an editor takes them. */
  readonly droppedFiles = signal<readonly File[]>([])
  /** Text that a gadget has offered, until an editor takes it. */
  readonly offeredText = signal('')
  /** The post that was last scrolled to. */
  readonly target = signal<string | undefined>(location.hash.slice(1) || undefined)
  /** The labels of the posts that were unread during this visit. A post keeps its label after it has been read. */
  readonly unreadLabels = new Map<string, string>()
  readonly lookups: RenderLookups

  readonly instances = computed(
    (): ReadonlyMap<string, Instance> =>
      new Map(this.replica.outline.value?.instances.map((instance) => [instance.id, instance])),
  )

  /** Drafts that have not reached the wave. Each has a row of its own, at the end of its thread. */
  readonly drafts = computed((): ReadonlyMap<string, Draft> => {
    const posts = this.replica.content.posts.value
    return new Map(
      this.replica.drafts.all.value.filter(({ id }) => !posts.has(id)).map((draft) => [draft.id, draft]),
    )
  })

  readonly rows: ReadonlySignal<Row[]> = computed(() => {
    const posts = this.replica.content.posts.value
    const instances = this.instances.value
    const drafts = [...this.drafts.value.values()].map(({ id, parent, time, state }): [string, Post] => {
      const order = `${DRAFT_ORDER}${state}${time}`
      return [
        id,
        {
          kind: 'message',
          parent: parent !== null && posts.has(parent) ? parent : null,
          order,
          author: this.replica.viewerId,
          time,
          editors: [],
        },
      ]
    })
    return threaded(
      [...posts, ...drafts],
      (id, { kind, gone }) => !gone && (kind === 'message' || instances.has(id)),
    )
  })

  /** In reading order. */
  readonly unreadIds = computed((): string[] => {
    const unread = this.unread.posts.value
    return unread.size === 0
      ? []
      : this.rows.value.filter(({ id, post }) => unread.has(id) && !post.gone).map(({ id }) => id)
  })

  readonly role = computed(() => this.replica.viewer.value.role)

  constructor(readonly replica: Replica) {
    this.unread = new Unread(replica.waveId, replica.viewerId)
    replica.onNotice = (notice) => this.unread.receive(notice)
    this.lookups = {
      nameOf: (id) => replica.directory.peek().nameOf(id),
      urlOf: (id) =>
        id
          ? pathOf('GET /waves/:wave/attachments/:attachment', { wave: replica.waveId, attachment: id })
          : undefined,
    }
  }

  get mayWrite(): boolean {
    return atLeast(this.role.value, 'contributor')
  }

  mayEdit(post: Post | undefined): boolean {
    return !objectionToEdit({ id: this.replica.viewerId, role: this.role.value }, post)
  }

  /** Messages and gadgets have the same routes under different paths. This gives a post's path and its parameters. */
  addressOf({ id, post }: Row): PostAddress {
    return {
      path: POST_PATHS[post.kind],
      parameters: { wave: this.replica.waveId, message: id, instance: id },
    }
  }

  /** Opens a draft, as a reply if a post is given. At the depth limit, the reply becomes a sibling of that post. */
  write(to?: Row): void {
    const parent = !to ? null : to.depth < MAX_REPLY_DEPTH ? to.id : to.post.parent
    const { id } = this.replica.drafts.open(parent)
    this.focused.value = id
    this.goTo(id, 'nearest')
  }

  writeWith({ text, file }: MessageOffer, to: Row): void {
    this.droppedFiles.value = file ? [file] : []
    this.offeredText.value = text
    this.write(to)
  }

  edit(id: string): void {
    this.editing.value = id
    this.focused.value = id
  }

  /** Scrolls to a post once it is rendered, and focuses it unless an editor is about to take the focus. */
  goTo(id: string, block: 'center' | 'nearest' = 'center'): void {
    this.target.value = id
    requestAnimationFrame(() => {
      const element = elementOf(id)
      if (this.focused.peek() !== id && !element?.contains(document.activeElement))
        element?.focus({ preventScroll: true })
      if (element) scrollToPost(element, isTall(element) ? 'start' : block)
    })
  }

  /** Goes to the first unread post after the current target, and wraps around at the end. */
  goToNextUnread(): void {
    const unread = new Set(this.unreadIds.peek())
    const rows = this.rows.peek()
    const start = rows.findIndex(({ id }) => id === this.target.peek()) + 1
    const next = [...rows.slice(start), ...rows].find(({ id }) => unread.has(id))
    if (!next) return
    this.goTo(next.id)
    // This is deferred so that the post is first rendered as unread, and gets its label.
    queueMicrotask(() => this.unread.markRead([next.id]))
  }
}
