import type { VNode } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { useBroadcasts, useGadget } from 'wavehost/sdk/preact'
import { handleKeys, handlePointer, type InputContext } from './controls.ts'
import type { Drawing } from './drawing.ts'
import type { Pen, Tool } from './pen.ts'
import { isCursor } from './remote-strokes.ts'
import { Renderer } from './renderer.ts'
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

interface SurfaceProps {
  drawing: Drawing
  pen: Pen
  tool: Tool
  onChange: InputContext['onChange']
}

export function Surface({ drawing, pen, tool, onChange }: SurfaceProps): VNode {
  const gadget = useGadget()
  const surface = useRef<HTMLDivElement>(null)
  const latest = useRef(tool)
  latest.current = tool

  useLayoutEffect(() => {
    const element = surface.current as HTMLElement
    const renderer = new Renderer(gadget, drawing, pen, element)
    const input: InputContext = { tool: () => (gadget.canWrite() ? latest.current : undefined), onChange }
    handlePointer(element, pen, renderer, input)
    handleKeys(element, pen, renderer, input)
  }, [])

  const semantics = gadget.canWrite()
    ? ({ role: 'application', tabIndex: 0, 'aria-describedby': 'summary keys' } as const)
    : ({ role: 'img', 'aria-describedby': 'summary' } as const)
  return (
    <div
      ref={surface}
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
