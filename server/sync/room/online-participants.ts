/** Who has a wave open. Each person counts once, however many sockets they have and on however many nodes. */
export class OnlineParticipants {
  private readonly counts = new Map<string, number>()

  constructor(private readonly onChange: (id: string, isHere: boolean) => void) {}

  get ids(): string[] {
    return [...this.counts.keys()]
  }

  arrive(id: string): void {
    const count = this.counts.get(id) ?? 0
    this.counts.set(id, count + 1)
    if (count === 0) this.onChange(id, true)
  }

  leave(id: string): void {
    const count = (this.counts.get(id) ?? 1) - 1
    if (count > 0) this.counts.set(id, count)
    else if (this.counts.delete(id)) this.onChange(id, false)
  }
}
