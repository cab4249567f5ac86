import { type LogLevel, MAX_TEXT_LENGTH } from '../../protocol/bridge.ts'
import type { Channel } from './channel.ts'

const MAX_LINES_PER_SECOND = 100

const CONSOLE_LEVELS = { debug: 'debug', log: 'info', info: 'info', warn: 'warning', error: 'error' } as const

const { stringify } = JSON

/** Writes a line to the log on the gadget's card. */
export type Log = (level: LogLevel, ...values: unknown[]) => void

function describe(value: unknown): string {
  try {
    return typeof value !== 'object' || value instanceof Error ? String(value) : stringify(value)
  } catch {
    return Object.prototype.toString.call(value)
  }
}

export function createLog(channel: Channel): Log {
  let second = 0
  let lines = 0
  return (level, ...values) => {
    const now = Math.floor(performance.now() / 1000)
    lines = now === second ? lines + 1 : 1
    second = now
    if (lines > MAX_LINES_PER_SECOND) return
    const text =
      lines < MAX_LINES_PER_SECOND
        ? values.map(describe).join(' ')
        : 'Lines came too fast, and some were left out.'
    channel.send({ type: 'log', level, text: text.slice(0, MAX_TEXT_LENGTH) })
  }
}

export function mirrorConsole(log: Log): void {
  for (const [method, level] of Object.entries(CONSOLE_LEVELS) as Array<
    [keyof typeof CONSOLE_LEVELS, LogLevel]
  >) {
    const original = console[method]
    console[method] = (...values: unknown[]) => {
      original(...values)
      log(level, ...values)
    }
  }
}
