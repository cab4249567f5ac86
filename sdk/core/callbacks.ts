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

/** Whether a gadget's callback is running. A write made from one may be part of a feedback loop. */
export function isInCallback(): boolean {
  return callbacksRunning > 0
}

/** The callbacks that a gadget has registered for one kind of event. */
export class Callbacks<Args extends unknown[]> {
  private readonly all = new Set<(...args: Args) => void>()

  /** If `first` is given, the callback is called at once with those arguments. Returns a function that removes it. */
  add(callback: (...args: Args) => void, first?: Args): () => void {
    this.all.add(callback)
    if (first) guarded(() => callback(...first))
    return () => void this.all.delete(callback)
  }

  call(...args: Args): void {
    for (const callback of [...this.all]) guarded(() => callback(...args))
  }
}
