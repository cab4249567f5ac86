import { Component, type ComponentChildren, type VNode } from 'preact'
import { useEffect, useMemo, useState } from 'preact/hooks'
import type { Row } from '../../../protocol/posts.ts'
import { type Group, Grouping } from './groups.ts'

/** A flow with no more rows than this still to draw is drawn at once. */
const MAX_ROWS_AT_ONCE = 50

/** The estimated height of a message that has not been laid out. */
const ESTIMATED_ROW_PIXELS = 110

/** Deeper replies are indented no further, or a phone would have no room for them. */
const MAX_INDENT = 4

type Draw = (row: Row) => ComponentChildren

export function elementOf(postId: string): HTMLElement | null {
  return document.getElementById(`post-${postId}`)
}

export function postAround(element: Element | null): string | undefined {
  return element?.closest('[data-post]')?.getAttribute('data-post') ?? undefined
}

class Slot extends Component<{ row: Row; draw: Draw }> {
  override shouldComponentUpdate({ row }: Slot['props']): boolean {
    return row.post !== this.props.row.post
  }

  render({ row, draw }: Slot['props']): VNode {
    return (
      <div
        id={`post-${row.id}`}
        class={`post depth-${Math.min(row.depth, MAX_INDENT)}`}
        data-post={row.id}
        tabIndex={-1}
      >
        {draw(row)}
      </div>
    )
  }
}

class Section extends Component<{ rows: Row[]; isDrawn: boolean; draw: Draw }> {
  override shouldComponentUpdate({ rows, isDrawn }: Section['props']): boolean {
    const last = this.props
    return (
      isDrawn !== last.isDrawn ||
      rows.length !== last.rows.length ||
      rows.some(({ post }, index) => post !== last.rows[index]?.post)
    )
  }

  render({ rows, isDrawn, draw }: Section['props']): VNode {
    return (
      <div
        class={`of-${rows[0]?.post.kind}s`}
        style={{ '--estimated-height': `${rows.length * ESTIMATED_ROW_PIXELS}px` }}
      >
        {isDrawn && rows.map((row) => <Slot key={row.id} row={row} draw={draw} />)}
      </div>
    )
  }
}

interface FlowProps {
  rows: Row[]
  /** The post that is about to be shown. */
  target?: string
  /** It is called again for a row only when the row's post is another object. */
  draw: Draw
}

/**
 * The column of posts. Replies are siblings of their parents and only look indented, so a change to the threads never
 * moves a gadget's frame in the DOM, which would restart it. Posts in view are rendered first and the rest in small
 * batches, so that a long wave opens at once and find-in-page still finds all of it.
 */
export function Flow({ rows, target, draw }: FlowProps): VNode {
  const grouping = useMemo(() => new Grouping(), [])
  const drawn = useMemo(() => new Set<string>(), [])
  const groups = useMemo(() => grouping.group(rows, postAround(document.activeElement)), [rows])
  const [, redraw] = useState(0)

  const isDrawn = (group: Group): boolean =>
    group.rows.some(({ id, post }) => post.kind === 'gadget' || drawn.has(id))
  const waiting = (): Group[] => groups.filter((group) => !isDrawn(group))
  function add(added: Group[]): void {
    for (const group of added) for (const { id } of group.rows) drawn.add(id)
  }
  const centre = Math.max(
    0,
    groups.findIndex((group) => group.rows.some(({ id }) => id === target)),
  )
  add(groups.slice(centre, centre + 2))
  if (waiting().flatMap((group) => group.rows).length <= MAX_ROWS_AT_ONCE) add(groups)

  useEffect(() => {
    if (waiting().length === 0) return undefined
    const timer = setTimeout(() => {
      const inView = Math.floor((groups.length * scrollY) / document.documentElement.scrollHeight)
      const next = (side: Group[]): Group[] => side.filter((group) => !isDrawn(group)).slice(0, 1)
      add([...next(groups.slice(inView)), ...next(groups.slice(0, inView).reverse())])
      redraw((count) => count + 1)
    })
    return () => clearTimeout(timer)
  })

  return (
    <div class="flow">
      {groups.map((group) => (
        <Section key={group.key} rows={group.rows} isDrawn={isDrawn(group)} draw={draw} />
      ))}
    </div>
  )
}
