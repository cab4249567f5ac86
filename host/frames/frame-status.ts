import { type Signal, signal } from '@preact/signals'
import type { LogLevel, Mode } from '../../protocol/bridge.ts'
import type { Round } from '../../protocol/rounds.ts'

const MAX_LOG_LINES = 300

export type FrameError = { type: 'silent' } | { type: 'threw' | 'refused'; text: string }

export interface LogLine {
  id: number
  level: LogLevel
  text: string
  /** How many times in a row it was logged. */
  count: number
}

/** What a card knows of its gadget in this tab. It outlives the frame, so that the log survives a restart. */
export class FrameStatus {
  /** Incrementing this recreates the frame. */
  readonly restarts = signal(0)
  readonly starting = signal(true)
  readonly error = signal<FrameError | undefined>()
  readonly lines = signal<readonly LogLine[]>([])
  readonly title = signal('')
  readonly snippet = signal('')
  /** An outside address that the gadget wants opened. */
  readonly link = signal<string | undefined>()
  /** The sealed round that is open, if one is. */
  readonly round = signal<Round | undefined>()
  readonly hasModes = signal(false)
  readonly mode = signal<Mode>('view')

  readonly showsLog: Signal<boolean>

  constructor({ showsLog = false } = {}) {
    this.showsLog = signal(showsLog)
  }

  log(level: LogLevel, text: string): void {
    const lines = this.lines.peek()
    const last = lines.at(-1)
    this.lines.value =
      last?.level === level && last.text === text
        ? [...lines.slice(0, -1), { ...last, count: last.count + 1 }]
        : [...lines.slice(1 - MAX_LOG_LINES), { id: (last?.id ?? 0) + 1, level, text, count: 1 }]
  }

  /** The card shows the first exception, which is usually the cause of the others. */
  fail(error: FrameError): void {
    this.log(
      error.type === 'refused' ? 'warning' : 'error',
      'text' in error ? error.text : 'The gadget did not start.',
    )
    if (error.type === 'silent') this.starting.value = false
    if (error.type === 'silent' || this.error.peek()?.type !== 'threw') this.error.value = error
  }

  /** Call this when the instance moves to another package, so that the old code's errors are not blamed on the new. */
  clear(): void {
    this.lines.value = []
    this.error.value = undefined
  }

  restart(): void {
    if (this.lines.peek().length > 0) this.log('info', 'The gadget was restarted.')
    this.error.value = undefined
    this.starting.value = true
    this.restarts.value = this.restarts.peek() + 1
  }
}
