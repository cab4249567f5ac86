import type { Notice } from '../../protocol/outline.ts'
import { encodeFrame } from '../../protocol/wire.ts'

/** A write to each page is most of what a notice costs, so a crowd's notices wait to go with its next update. */
const MS_PER_PAGE = 0.25
const LONGEST_WAIT_MS = 250

/** A socket that has asked for notices. */
export interface Page {
  readonly participantId: string
  sendLater(frame: Uint8Array): void
  flush(): void
}

/** Sends notices to a room's pages, in order with all else that they are sent. */
export class Notices {
  private timer: NodeJS.Timeout | undefined

  constructor(private readonly pages: ReadonlySet<Page>) {}

  /** To all of them, or to one participant's. */
  deliver(notice: Notice, to?: string): void {
    const pages = [...this.pages].filter(({ participantId }) => participantId === (to ?? participantId))
    if (pages.length === 0) return
    const frame = encodeFrame({ type: 'notice', notice })
    for (const page of pages) page.sendLater(frame)
    const wait = Math.min(LONGEST_WAIT_MS, pages.length * MS_PER_PAGE)
    if (wait < 1) for (const page of pages) page.flush()
    else this.timer ??= setTimeout(() => this.flush(), wait)
  }

  private flush(): void {
    this.timer = undefined
    for (const page of this.pages) page.flush()
  }
}
