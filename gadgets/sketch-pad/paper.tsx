import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { useBroadcasts, useGadget } from 'wavehost/sdk/preact'
import { followKeys, followPointer, type Hand } from './controls.ts'
import { Easel } from './easel.ts'
import { isCursor } from './live.ts'
import type { Pen, Tool } from './pen.ts'
import type { Sheet } from './sheet.ts'
import { HEIGHT, INKS, onSheet, type Point, WIDTH } from './stroke.ts'

function placeAt(point: Point): string {
  const { x, y } = onSheet(point)
  return `translate: ${(100 * x) / WIDTH}cqw ${(100 * y) / HEIGHT}cqh`
}

function Cursors(): VNode {
  const { participants } = useGadget()
  return (
    <div aria-hidden="true">
      {useBroadcasts(isCursor).map(({ sender, data }) => {
        const ink = 1 + (participants.findIndex(({ id }) => id === sender.id) % (INKS.length - 1))
        const sides = `${data.x > 0.7 * WIDTH ? ' leftward' : ''}${data.y > 0.85 * HEIGHT ? ' upward' : ''}`
        return (
          <div key={sender.id} class={`cursor${sides}`} style={`${placeAt(data)}; --ink: var(--ink-${ink})`}>
            <bdi>{sender.name}</bdi>
          </div>
        )
      })}
    </div>
  )
}

interface PaperProps {
  sheet: Sheet
  pen: Pen
  tool: Tool
  onChange: Hand['onChange']
}

export function Paper({ sheet, pen, tool, onChange }: PaperProps): VNode {
  const gadget = useGadget()
  const paper = useRef<HTMLDivElement>(null)
  const latest = useRef(tool)
  latest.current = tool

  useLayoutEffect(() => {
    const element = paper.current as HTMLElement
    const easel = new Easel(gadget, sheet, pen, element)
    const hand: Hand = { tool: () => (gadget.canWrite() ? latest.current : undefined), onChange }
    followPointer(element, pen, easel, hand)
    followKeys(element, pen, easel, hand)
  }, [])

  const semantics = gadget.canWrite()
    ? ({ role: 'application', tabIndex: 0, 'aria-describedby': 'summary keys' } as const)
    : ({ role: 'img', 'aria-describedby': 'summary' } as const)
  return (
    <div
      ref={paper}
      class={tool.isEraser ? 'paper erasing' : 'paper'}
      {...{ 'aria-label': 'Sketch', ...semantics }}
    >
      <canvas />
      <canvas />
      <Cursors />
      <div class={pen.isDown ? 'nib down' : 'nib'} style={placeAt(pen.at)} />
    </div>
  )
}
