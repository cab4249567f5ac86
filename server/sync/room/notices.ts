import type { Notice } from '../../../protocol/outline.ts'
import { encodeFrame } from '../../../protocol/wire.ts'
import { batchingDelay } from '../commit/scheduling.ts'

/** A socket that has asked for notices. */
export interface NoticeSocket {
  readonly participantId: string
  sendLater(frame: Uint8Array): void
  flush(): void
}

/**
 * Sends notices to a room's pages, in order with their other frames. In large rooms, notices are held back and sent
 * with the next update.
 */
export class Notices {
  private timer: NodeJS.Timeout | undefined
  /** The participants who have come online (`true`) or gone offline (`false`) since the last `here` notice. */
  private readonly onlineChanges = new Map<string, boolean>()

  constructor(private readonly pages: ReadonlySet<NoticeSocket>) {}

  /** Sends to every page, or with `to` only to that participant's pages. */
  deliver(notice: Notice, to?: string): void {
    const pages = [...this.pages].filter(({ participantId }) => participantId === (to ?? participantId))
    if (pages.length === 0) return
    const frame = encodeFrame({ type: 'notice', notice })
    for (const page of pages) page.sendLater(frame)
    if (batchingDelay('notice', pages.length) < 1) for (const page of pages) page.flush()
    else this.flushSoon()
  }

  /** Each `here` notice makes every page render its participants again, so large rooms batch many changes into one. */
  queueOnlineChange(participantId: string, isHere: boolean): void {
    this.onlineChanges.set(participantId, isHere)
    if (batchingDelay('notice', this.pages.size) < 1) this.flush()
    else this.flushSoon()
  }

  private flushSoon(): void {
    this.timer ??= setTimeout(() => this.flush(), batchingDelay('notice', this.pages.size))
  }

  private flush(): void {
    if (this.onlineChanges.size > 0) {
      const who = (isHere: boolean): string[] =>
        [...this.onlineChanges.keys()].filter((id) => this.onlineChanges.get(id) === isHere)
      this.deliver({ type: 'here', arrived: who(true), left: who(false) })
      this.onlineChanges.clear()
    }
    clearTimeout(this.timer)
    this.timer = undefined
    for (const page of this.pages) page.flush()
  }
}
