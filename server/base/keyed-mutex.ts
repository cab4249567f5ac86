/** Runs tasks that share a key one at a time, in the order in which they were asked for. */
export class KeyedMutex {
  private readonly lastTasks = new Map<string, Promise<unknown>>()

  async run<Result>(key: string, work: () => Promise<Result>): Promise<Result> {
    const task = (this.lastTasks.get(key) ?? Promise.resolve()).then(work, work)
    this.lastTasks.set(key, task)
    try {
      return await task
    } finally {
      if (this.lastTasks.get(key) === task) this.lastTasks.delete(key)
    }
  }
}
