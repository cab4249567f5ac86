import type { VNode } from 'preact'
import { formatShortTime, formatTime } from './wording.ts'

export function Time({ time }: { time: string | number }): VNode {
  return (
    <time dateTime={new Date(time).toISOString()} title={formatTime(time)}>
      {formatShortTime(time)}
    </time>
  )
}
