import type { VNode } from 'preact'
import { useLayoutEffect, useRef, useState } from 'preact/hooks'
import { LOG_LEVELS, type LogLevel } from '../../../protocol/bridge.ts'
import type { FrameStatus } from '../frame-status.ts'

const FILTERS: Record<LogLevel, string> = {
  debug: 'Everything',
  info: 'Info and above',
  warning: 'Warnings and errors',
  error: 'Errors',
}

export function LogPanel({ status }: { status: FrameStatus }): VNode {
  const [minLevel, setMinLevel] = useState<LogLevel>('debug')
  const lines = status.lines.value.filter(
    ({ level }) => LOG_LEVELS.indexOf(level) >= LOG_LEVELS.indexOf(minLevel),
  )
  const box = useRef<HTMLDivElement>(null)
  useLayoutEffect(() => box.current?.scrollTo(0, box.current.scrollHeight), [lines.at(-1)?.id])
  const clear = (): void => {
    status.lines.value = []
  }

  return (
    <div class="gadget-log">
      <div class="row">
        <select
          aria-label="Show in the log"
          value={minLevel}
          onChange={(event) => setMinLevel(event.currentTarget.value as LogLevel)}
        >
          {LOG_LEVELS.map((level) => (
            <option key={level} value={level}>
              {FILTERS[level]}
            </option>
          ))}
        </select>
        <button type="button" class="quiet" onClick={clear}>
          Clear
        </button>
        <button type="button" class="quiet" onClick={() => status.restart()}>
          Restart
        </button>
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: It scrolls, so the keyboard must reach it. */}
      <div ref={box} role="log" aria-label="The gadget’s log" tabIndex={0}>
        {lines.map(({ id, level, text, count }) => (
          <p key={id} class={level}>
            <b>{level}</b> {text} {count > 1 && <span class="tag">{count} times</span>}
          </p>
        ))}
        {lines.length === 0 && <p>Nothing has been logged in this tab.</p>}
      </div>
    </div>
  )
}
