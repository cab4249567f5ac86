import type { VNode } from 'preact'
import type { Tool } from './pen.ts'
import { INKS, SIZES } from './stroke.ts'

export function Tools({ tool, onPick }: { tool: Tool; onPick(tool: Tool): void }): VNode {
  return (
    <>
      <fieldset aria-label="Colour or eraser">
        {INKS.map((name, ink) => (
          <label key={name} title={name}>
            <input
              type="radio"
              name="ink"
              aria-label={name}
              checked={!tool.isEraser && tool.ink === ink}
              onChange={() => onPick({ ...tool, ink, isEraser: false })}
            />
            <span class="dot" style={`color: var(--ink-${ink})`} />
          </label>
        ))}
        <label title="Eraser">
          <input
            type="radio"
            name="ink"
            aria-label="Eraser"
            checked={tool.isEraser}
            onChange={() => onPick({ ...tool, isEraser: true })}
          />
          <svg viewBox="0 0 24 24" width="24" height="24" aria-hidden="true">
            <path d="M20 20H8l-5-5L14 4l7 7-9 9M8 10l7 7" />
          </svg>
        </label>
      </fieldset>
      <fieldset aria-label="Size">
        {SIZES.map(({ name }, size) => (
          <label key={name} title={name}>
            <input
              type="radio"
              name="size"
              aria-label={name}
              checked={tool.size === size}
              onChange={() => onPick({ ...tool, size, isEraser: false })}
            />
            <svg viewBox="0 0 24 24" width="24" height="24" aria-hidden="true">
              <path d="M5 16c4-12 9 4 14-8" style={`stroke-width: ${1.5 * 2 ** size}`} />
            </svg>
          </label>
        ))}
      </fieldset>
    </>
  )
}
