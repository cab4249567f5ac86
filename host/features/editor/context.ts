import type { Signal } from '@preact/signals'
import type { RenderLookups } from '../../../protocol/rich-text/markup.ts'
import type { Replica } from '../../client/replica/replica.ts'

/** What an editor needs from the conversation that it is part of. */
export interface EditorContext {
  readonly replica: Replica
  /** How mentions and attachments are drawn. */
  readonly lookups: RenderLookups
  /** The id of the draft or message whose editor should take the focus. That editor clears it. */
  readonly focused: Signal<string | undefined>
  /** Files that the editor attaches when it takes the focus. */
  readonly droppedFiles: Signal<readonly File[]>
  /** Text that the editor inserts when it takes the focus. */
  readonly offeredText: Signal<string>
}
