import type { Notice } from '../../protocol/outline.ts'

/** Each notice has every page draw its people again, so a crowd hears of many comings and goings in one. */
const LEAST_CROWD = 20
const MS_PER_PERSON = 0.5
const LONGEST_WAIT_MS = 500

/** Who has a wave open. Each counts once, however many sockets and nodes they are at. */
export class Attendance {
  private readonly counts = new Map<string, number>()
  private readonly changed = new Set<string>()

  constructor(private readonly notify: (notice: Notice) => void) {}

  get ids(): string[] {
    return [...this.counts.keys()]
  }

  arrive(id: string): void {
    const count = this.counts.get(id) ?? 0
    this.counts.set(id, count + 1)
    if (count === 0) this.note(id)
  }

  leave(id: string): void {
    const count = (this.counts.get(id) ?? 1) - 1
    if (count > 0) this.counts.set(id, count)
    else if (this.counts.delete(id)) this.note(id)
  }

  private note(id: string): void {
    const isFirst = this.changed.size === 0
    this.changed.add(id)
    if (!isFirst) return
    if (this.counts.size < LEAST_CROWD) this.tell()
    else setTimeout(() => this.tell(), Math.min(LONGEST_WAIT_MS, this.counts.size * MS_PER_PERSON)).unref()
  }

  private tell(): void {
    const ids = [...this.changed]
    this.changed.clear()
    const arrived = ids.filter((id) => this.counts.has(id))
    this.notify({ type: 'here', arrived, left: ids.filter((id) => !this.counts.has(id)) })
  }
}
