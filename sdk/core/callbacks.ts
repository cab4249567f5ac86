let callbacksRunning = 0

/** Runs a gadget's callback so that an exception in it is reported, and stops nothing else. */
export function guarded(callback: () => void): void {
  callbacksRunning++
  try {
    callback()
  } catch (error) {
    // Under the test kit there is no page to report to, and an uncaught error fails the run.
    if (typeof reportError === 'function') reportError(error)
    else void Promise.reject(error)
  } finally {
    callbacksRunning--
  }
}

/** A write made now is the gadget's own doing, and may be one turn of a loop. */
export function isInCallback(): boolean {
  return callbacksRunning > 0
}

/** The callbacks that a gadget has set for one kind of news. */
export class Callbacks<Args extends unknown[]> {
  private readonly all = new Set<(...args: Args) => void>()

  /** With `first`, the callback is called at once. Returns a way to take it out. */
  add(callback: (...args: Args) => void, first?: Args): () => void {
    this.all.add(callback)
    if (first) guarded(() => callback(...first))
    return () => void this.all.delete(callback)
  }

  call(...args: Args): void {
    for (const callback of [...this.all]) guarded(() => callback(...args))
  }
}
