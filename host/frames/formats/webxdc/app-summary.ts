import { signal } from '@preact/signals'
import {
  addressOf,
  inSendingOrder,
  metadataIn,
  type UpdateMetadata,
} from '../../../../protocol/formats/webxdc/updates.ts'
import type { DeltaWithAuthors } from '../../../../protocol/state.ts'
import type { FrameSource } from '../../source.ts'

const MAX_LINES = 100

export interface InfoLine {
  key: string
  author: string | undefined
  info: string | undefined
  /** What the update says to the viewer in particular. */
  notice: string | undefined
  href: string | undefined
}

/**
 * The summary and info lines of an app's updates. They are read from the state, so they show even if the app is not
 * running.
 */
export class AppSummary {
  readonly heading = signal({ document: '', summary: '' })
  /** The most recent lines, oldest first. */
  readonly lines = signal<readonly InfoLine[]>([])

  constructor(
    private readonly instanceId: string,
    private readonly source: FrameSource,
  ) {}

  /** `onUpdatesRemoved` is called when updates disappear, as they do in playback. Returns a function that stops it. */
  follow(onUpdatesRemoved: () => void): () => void {
    const { instanceId, source } = this
    const readAll = (): void => {
      this.heading.value = { document: '', summary: '' }
      this.lines.value = []
      this.read(source.stateOf(instanceId))
    }
    readAll()
    return source.watch(instanceId, (changes) => {
      if (changes.every(([, json]) => json !== null)) return this.read(changes)
      readAll()
      onUpdatesRemoved()
    })
  }

  private read(changes: DeltaWithAuthors): void {
    const updates = new Map<string, UpdateMetadata & { author?: string }>()
    for (const [key, json, author] of changes) {
      const metadata = json !== null && metadataIn(json)
      if (metadata) updates.set(key, { ...metadata, author })
    }
    if (updates.size === 0) return

    const viewerId = this.source.viewer.peek().id
    const heading = { ...this.heading.peek() }
    const lines = this.lines.peek().filter(({ key }) => !updates.has(key))
    for (const key of inSendingOrder(updates.keys())) {
      const { document, summary, info, href, author, noticeFor } = updates.get(key) as UpdateMetadata & {
        author?: string
      }
      heading.document = document ?? heading.document
      heading.summary = summary ?? heading.summary
      const notice = author === viewerId ? undefined : noticeFor(addressOf(viewerId, this.instanceId))
      if (info || notice) lines.push({ key, author, info, notice, href })
    }
    this.heading.value = heading
    this.lines.value = lines.slice(-MAX_LINES)
  }
}
