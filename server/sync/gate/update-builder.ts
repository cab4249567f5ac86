import { randomInt } from 'node:crypto'
import { FLOW, MESSAGES, type Post } from '../../../protocol/posts.ts'
import { BODY, type Body, type RichNode, TEXT } from '../../../protocol/rich-text/vocabulary.ts'
import type { Value } from '../../../protocol/state.ts'
import { MAX_CLOCK } from '../document/codec.ts'
import { isLineId } from '../document/sweep/reserved-ids.ts'
import type { Content, Id, Place, Span, Update, Write } from '../document/update.ts'
import type { Batch } from './batch.ts'

/** Writes an update in a participant's name, under a client id that only the server uses for them. */
export class UpdateBuilder {
  readonly update: Update = { writes: [], deletions: [] }
  readonly client: number
  private clock: number

  /** With `startsLines`, the client id is one that wins over the old writes of any key that was swept whole. */
  constructor(
    private readonly batch: Batch,
    author: string,
    startsLines = false,
  ) {
    const usual = batch.claims.httpClientOf(author)
    const isUsable =
      usual !== undefined &&
      // An id is given up long before its clock passes what the decoder accepts.
      batch.nextClock(usual) < MAX_CLOCK / 2 &&
      (!startsLines || (isLineId(usual) && usual >= batch.document.swept.firstFreshLineId))
    if (isUsable) this.client = usual
    else this.client = startsLines ? this.unclaimedLineId() : this.unclaimedClient()
    this.clock = batch.nextClock(this.client)
  }

  /** The write builds on the key's latest, and so wins over everything that was saved before it. */
  set(place: Place, value: Value): void {
    this.replace(place, { kind: 'value', value })
  }

  setPost(id: string, post: Post): void {
    this.set({ root: FLOW, key: id }, JSON.stringify(post))
  }

  /** Writes a body in y-prosemirror's layout. The gate validates it afterwards. */
  setBody(id: string, body: Body | null): void {
    const place = { root: MESSAGES, key: id }
    if (body) this.fill(this.replace(place, { kind: 'node', node: BODY }), body)
    else this.set(place, null)
  }

  delete(spans: Span[]): void {
    this.update.deletions = spans.toSorted((a, b) => a.clock - b.clock)
  }

  private replace(place: Place, content: Content): Id {
    const origin = this.batch.latestAt(place)
    return this.write(content, origin ? { origin } : { parent: place.root, key: place.key })
  }

  private fill(parent: Id, nodes: RichNode[]): void {
    const append = this.appenderTo(parent)
    for (const group of withTextTogether(nodes)) {
      if (Array.isArray(group)) {
        this.fillText(append({ kind: 'node', node: TEXT }), group)
        continue
      }
      const id = append({ kind: 'node', node: group.type })
      for (const [key, value] of Object.entries(group.attrs ?? {})) {
        const wellFormed = typeof value === 'string' ? value.toWellFormed() : value
        if (wellFormed !== null) this.write({ kind: 'value', value: wellFormed }, { parent: id, key })
      }
      this.fill(id, group.content ?? [])
    }
  }

  private fillText(parent: Id, runs: RichNode[]): void {
    const append = this.appenderTo(parent)
    let open = new Map<string, string>()
    for (const { text, marks = [] } of [...runs, { type: 'end' }]) {
      const wanted = new Map(marks.map(({ type, attrs = {} }) => [type, JSON.stringify(attrs)]))
      for (const name of new Set([...open.keys(), ...wanted.keys()])) {
        if (open.get(name) !== wanted.get(name))
          append({ kind: 'format', name, json: wanted.get(name) ?? 'null' })
      }
      open = wanted
      if (text) append({ kind: 'text', text: text.toWellFormed() })
    }
  }

  private appenderTo(parent: Id): (content: Content) => Id {
    let origin: Id | undefined
    return (content) => {
      origin = this.write(content, origin ? { origin } : { parent })
      return origin
    }
  }

  /** Returns the id of the write's last clock. */
  private write(content: Content, neighbours: Pick<Write, 'origin' | 'parent' | 'key'>): Id {
    const { client, clock } = this
    const length = content.kind === 'text' ? content.text.length : 1
    this.update.writes.push({ client, clock, length, content, ...neighbours })
    this.clock += length
    return { client, clock: this.clock - 1 }
  }

  private unclaimedLineId(): number {
    let client = this.batch.document.swept.firstFreshLineId
    while (this.batch.claims.holderOf(client) !== undefined) client++
    return client
  }

  private unclaimedClient(): number {
    for (;;) {
      const client = randomInt(2 ** 32)
      if (this.batch.claims.holderOf(client) === undefined) return client
    }
  }
}

/** Neighbouring runs of text share one node in Yjs. */
function withTextTogether(nodes: RichNode[]): Array<RichNode | RichNode[]> {
  const groups: Array<RichNode | RichNode[]> = []
  for (const node of nodes) {
    const last = groups.at(-1)
    if (node.type !== 'text') groups.push(node)
    else if (Array.isArray(last)) last.push(node)
    else groups.push([node])
  }
  return groups
}
