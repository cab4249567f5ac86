/** Lets work under one name run one piece at a time, in the order in which it was asked for. */
export class Turns {
  private readonly last = new Map<string, Promise<unknown>>()

  async take<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    const turn = (this.last.get(name) ?? Promise.resolve()).then(work, work)
    this.last.set(name, turn)
    try {
      return await turn
    } finally {
      if (this.last.get(name) === turn) this.last.delete(name)
    }
  }
}
