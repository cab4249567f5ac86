// Compares a page's document with that of a server that has been restored from a backup, to find which of the viewer's
// changes are missing. Nobody can write in another's name, so each person's page recovers only their own.
import * as Y from 'yjs'
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { bodyOf, fragmentOf } from '../../../protocol/rich-text/reading.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { instanceOf, type Value } from '../../../protocol/state.ts'

export interface LostValue {
  instanceId: string
  key: string
  value: Value
  /** Someone has written the key since the restore. */
  isOverwritten: boolean
}

export interface LostMessage {
  id: string
  post: Post
  body: Body
}

function has(doc: Y.Doc, { client, clock }: Y.ID): boolean {
  return clock < Y.getState(doc.store, client)
}

export class LostWork {
  constructor(
    private readonly old: Y.Doc,
    private readonly restored: Y.Doc,
    private readonly isOwn: (client: number) => boolean,
  ) {}

  /** The keys that the viewer was the last to write, and whose value the restore has lost. */
  *values(): Generator<LostValue> {
    for (const root of this.old.share.keys()) {
      const instanceId = instanceOf(root)
      if (instanceId === undefined) continue
      const before = this.old.getMap<Value>(root)
      const now = this.restored.getMap<Value>(root)
      for (const [key, item] of before._map) {
        const value = before.get(key) ?? null
        if (!this.isLost(item) || value === (now.get(key) ?? null)) continue
        const latest = now._map.get(key)
        yield { instanceId, key, value, isOverwritten: latest !== undefined && !has(this.old, latest.lastId) }
      }
    }
  }

  /**
   * The messages whose text differs since the restore, and that the viewer wrote in or are in `edited`. Oldest first.
   */
  messages(edited: string[]): LostMessage[] {
    const items = [...this.old.store.clients.values()].flat()
    const written = items.flatMap((item) =>
      item instanceof Y.Item && this.isLost(item) ? this.messageOf(item) : [],
    )
    return [...new Set([...written, ...edited])]
      .flatMap((id) => {
        const json = this.old.getMap<string>(FLOW).get(id)
        const post = json ? (JSON.parse(json) as Post) : undefined
        const body = bodyOf(fragmentOf(this.old, id))
        const isSame = JSON.stringify(body) === JSON.stringify(bodyOf(fragmentOf(this.restored, id)))
        return post && !post.gone && !isSame ? [{ id, post, body }] : []
      })
      .sort((a, b) => a.post.time - b.post.time)
  }

  private isLost({ lastId }: Y.Item): boolean {
    return this.isOwn(lastId.client) && !has(this.restored, lastId)
  }

  private messageOf({ parent, parentSub }: Y.Item): string[] {
    if (parent === this.old.getMap(MESSAGES)) return [parentSub as string]
    return parent instanceof Y.AbstractType && parent._item ? this.messageOf(parent._item) : []
  }
}
