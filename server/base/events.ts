type Listener<Event> = (event: Event) => unknown

/** Typed events, by which a lower layer reports to the layers above without knowing them. */
export class Events<ByName> {
  private readonly listeners: { [Name in keyof ByName]?: Set<Listener<ByName[Name]>> } = {}

  /** Returns a function that removes the listener. */
  on<Name extends keyof ByName>(name: Name, listener: Listener<ByName[Name]>): () => void {
    const listeners = this.listeners[name] ?? new Set()
    this.listeners[name] = listeners.add(listener)
    return () => void listeners.delete(listener)
  }

  /** Listeners run at once, on the emitter's path, so they should only take note and must not throw. */
  emit<Name extends keyof ByName>(name: Name, event: ByName[Name]): void {
    for (const listener of this.listeners[name] ?? []) listener(event)
  }

  /** For an event whose listeners have work to finish before the emitter may go on. */
  async emitAndWait<Name extends keyof ByName>(name: Name, event: ByName[Name]): Promise<void> {
    for (const listener of this.listeners[name] ?? []) await listener(event)
  }
}
