import { batch, computed, type ReadonlySignal, type Signal, signal } from '@preact/signals-core'
import type * as Y from 'yjs'
import { FLOW, type Post } from '../../../protocol/posts.ts'
import { bodyOf, fragmentOf } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { messagesChangedBy } from './edits.ts'

interface Watched {
  revision: Signal<number>
  body: ReadonlySignal<Body>
  fragment: ReadonlySignal<Y.XmlFragment | undefined>
}

/** A document's posts and messages as signals, so that a change redraws only what it touches. */
export class WaveContent {
  /** A post that has not changed stays the same object. */
  readonly posts = signal<ReadonlyMap<string, Post>>(new Map())
  private readonly watched = new Map<string, Watched>()
  private readonly doc = signal<Y.Doc | undefined>()

  /** Switches to another document. */
  follow(doc: Y.Doc): void {
    const last = this.doc.peek()
    if (doc === last) return
    last?.off('afterTransaction', this.observe)
    doc.on('afterTransaction', this.observe)
    batch(() => {
      this.doc.value = doc
      this.readPosts(doc, doc.getMap(FLOW).keys(), new Map())
    })
  }

  /** A body is computed only when it is read, so typing in an open editor does not recompute it. */
  bodyOf(id: string): ReadonlySignal<Body> {
    return this.watch(id).body
  }

  fragmentOf(id: string): ReadonlySignal<Y.XmlFragment | undefined> {
    return this.watch(id).fragment
  }

  private watch(id: string): Watched {
    const known = this.watched.get(id)
    if (known) return known
    const revision = signal(0)
    const current = (): Y.XmlFragment | undefined =>
      revision.value >= 0 && this.doc.value ? fragmentOf(this.doc.value, id) : undefined
    const watched = { revision, body: computed(() => bodyOf(current())), fragment: computed(current) }
    this.watched.set(id, watched)
    return watched
  }

  private readonly observe = (transaction: Y.Transaction): void =>
    batch(() => {
      const { doc, changed } = transaction
      const ids = (changed as Map<unknown, Set<string | null>>).get(doc.getMap(FLOW))
      if (ids) this.readPosts(doc, ids as Set<string>, new Map(this.posts.peek()))
      for (const id of messagesChangedBy(transaction)) {
        const revision = this.watched.get(id)?.revision
        if (revision) revision.value = revision.peek() + 1
      }
    })

  private readPosts(doc: Y.Doc, ids: Iterable<string>, posts: Map<string, Post>): void {
    const flow = doc.getMap<string>(FLOW)
    for (const id of ids) {
      // A large download is applied in chunks. One may end on a value that a later one replaces, so the key can be
      // empty.
      const json = flow.get(id)
      if (json) posts.set(id, JSON.parse(json) as Post)
    }
    this.posts.value = posts
  }
}
