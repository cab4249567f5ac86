import type { Notice } from '../../protocol/outline.ts'

/** Who has a wave open. Each counts once, however many sockets and nodes they are at. */
export class Attendance {
  private readonly counts = new Map<string, number>()

  constructor(private readonly notify: (notice: Notice) => void) {}

  get ids(): string[] {
    return [...this.counts.keys()]
  }

  arrive(id: string): void {
    const count = this.counts.get(id) ?? 0
    this.counts.set(id, count + 1)
    if (count === 0) this.notify({ type: 'here', arrived: [id], left: [] })
  }

  leave(id: string): void {
    const count = (this.counts.get(id) ?? 1) - 1
    if (count > 0) this.counts.set(id, count)
    else if (this.counts.delete(id)) this.notify({ type: 'here', arrived: [], left: [id] })
  }
}
