import type { Row } from '../../../protocol/posts.ts'

const GROUP_SIZE = 25

/** Neighbouring messages, which are drawn and laid out together. A gadget is always a group by itself. */
export interface Group {
  key: string
  rows: Row[]
}

/**
 * Cuts a flow into groups. A row that changes groups is remounted, so each keeps its group for as long as it can.
 * When a group is split, the part with the focus keeps the group's key.
 */
export class Grouping {
  private keys = new Map<string, string>()
  private count = 0

  group(rows: Row[], focusedId: string | undefined): Group[] {
    const groups: Group[] = []
    let open: Group | undefined
    for (const [index, row] of rows.entries()) {
      if (row.post.kind === 'gadget') {
        groups.push({ key: row.id, rows: [row] })
        open = undefined
        continue
      }
      const key = this.keys.get(row.id)
      const hasRoom =
        open && (open.rows.length < GROUP_SIZE || this.keys.get(rows[index + 1]?.id ?? '') === open.key)
      if (!open || (key === undefined ? !hasRoom : key !== open.key)) {
        open = { key: key ?? this.newKey(), rows: [] }
        groups.push(open)
      }
      open.rows.push(row)
    }

    const focused = groups.find((group) => group.rows.some(({ id }) => id === focusedId))
    const taken = new Set([focused?.key])
    this.keys = new Map()
    for (const group of groups) {
      if (group !== focused && taken.has(group.key)) group.key = this.newKey()
      taken.add(group.key)
      for (const { id } of group.rows) this.keys.set(id, group.key)
    }
    return groups
  }

  private newKey(): string {
    return `group-${++this.count}`
  }
}
