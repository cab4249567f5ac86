import { Component, type ComponentChildren, type VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Row } from '../../protocol/posts.ts'

/** So many rows around the one in view are drawn at once, and the others in lots while the page is idle. */
const ROWS = { first: 25, lot: 50 }

/** Deeper replies are indented no further, or a phone would have no room for them. */
const MAX_INDENT = 4

export function elementOf(postId: string): HTMLElement | null {
  return document.getElementById(`post-${postId}`)
}

interface SlotProps {
  row: Row
  isDrawn: boolean
  draw(row: Row): ComponentChildren
}

class Slot extends Component<SlotProps> {
  override shouldComponentUpdate({ row, isDrawn, draw }: SlotProps): boolean {
    return row.post !== this.props.row.post || isDrawn !== this.props.isDrawn || draw !== this.props.draw
  }

  render({ row, isDrawn, draw }: SlotProps): VNode {
    const { id, post, depth } = row
    return (
      <div
        id={`post-${id}`}
        class={`post of-${post.kind} depth-${Math.min(depth, MAX_INDENT)}`}
        data-post={id}
        tabIndex={-1}
      >
        {isDrawn && draw(row)}
      </div>
    )
  }
}

interface FlowProps {
  rows: Row[]
  /** The post that is about to be shown. */
  target?: string
  /** It must stay the same function, or every row is drawn again. */
  draw: SlotProps['draw']
}

/**
 * The one column. Replies are siblings of their parents and only look indented, so no change to the threads
 * ever takes a gadget's frame out of the page, which would restart it.
 */
export function Flow({ rows, target, draw }: FlowProps): VNode {
  const drawn = useMemo(() => new Set<string>(), [])
  const [, redraw] = useState(0)
  const centre = Math.max(
    0,
    rows.findIndex(({ id }) => id === target),
  )
  const waiting = rows.filter(({ id }) => !drawn.has(id))
  for (const { id } of waiting.length <= ROWS.first
    ? waiting
    : rows.slice(Math.max(0, centre - 5), centre + ROWS.first))
    drawn.add(id)

  useEffect(() => {
    if (waiting.length <= ROWS.first) return undefined
    const timer = setTimeout(() => {
      const inView = Math.floor((rows.length * scrollY) / document.documentElement.scrollHeight)
      const nearestFirst = [
        ...rows.slice(Math.max(0, inView - ROWS.first)),
        ...rows.slice(0, inView).reverse(),
      ]
      // Each lot costs a pass over all rows, so lots grow with the wave.
      const lot = Math.max(ROWS.lot, rows.length / 40)
      for (const { id } of nearestFirst.filter(({ id }) => !drawn.has(id)).slice(0, lot)) drawn.add(id)
      redraw((count) => count + 1)
    })
    return () => clearTimeout(timer)
  })

  return (
    <div class="flow">
      {rows.map((row) => (
        <Slot key={row.id} row={row} isDrawn={drawn.has(row.id)} draw={draw} />
      ))}
    </div>
  )
}
