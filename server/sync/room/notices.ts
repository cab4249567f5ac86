import type { Notice } from '../../../protocol/outline.ts'
import { encodeFrame } from '../../../protocol/wire.ts'
import { batchingDelay } from '../commit/scheduling.ts'

/** A socket that has asked for notices. */
export interface NoticeSocket {
  readonly participantId: string
  sendLater(frame: Uint8Array): void
  flush(): void
}

/** Sends notices to a room's pages, in order with all else that they are sent. A crowd's wait to go with its next update. */
export class Notices {
  private timer: NodeJS.Timeout | undefined
  /** For each who has come or gone since the pages were last told, whether they are here. */
  private readonly onlineChanges = new Map<string, boolean>()

  constructor(private readonly pages: ReadonlySet<NoticeSocket>) {}

  /** To all of them, or to one participant's. */
  deliver(notice: Notice, to?: string): void {
    const pages = [...this.pages].filter(({ participantId }) => participantId === (to ?? participantId))
    if (pages.length === 0) return
    const frame = encodeFrame({ type: 'notice', notice })
    for (const page of pages) page.sendLater(frame)
    if (batchingDelay('notice', pages.length) < 1) for (const page of pages) page.flush()
    else this.flushSoon()
  }

  /** Each notice of this has every page draw its people again, so a crowd hears of many in one. */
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
