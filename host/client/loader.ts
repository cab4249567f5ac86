import { signal } from '@preact/signals-core'
import { ApiError, messageOf } from './api.ts'

/** Orders overlapping loads of one thing, so that a slow answer never replaces that of a load that began later. */
export class LoadOrder {
  private begun = 0
  private applied = 0

  /**
   * Call this as a load begins, and call the result just before the load's answer or failure is applied. That returns
   * `false` if something newer has been applied. A load that is only followed by another is not dropped, since on a
   * slow network frequent reloads would then never show anything.
   */
  begin(): () => boolean {
    const number = ++this.begun
    return () => {
      if (number < this.applied) return false
      this.applied = number
      return true
    }
  }

  /** Drops every load that is under way, because what it asks for has changed or has been learnt in another way. */
  discardPending(): void {
    this.applied = ++this.begun
  }
}

export interface LoadState<Value> {
  value?: Value
  error?: string
  /** Whether trying again cannot help. */
  isFinal?: boolean
}

/**
 * The latest result of something that is loaded repeatedly. The value stays while it is reloaded, and if that fails.
 */
export class Loader<Value> {
  readonly state = signal<LoadState<Value>>({})
  private readonly order = new LoadOrder()

  /** Never rejects. When it resolves, the state is from this load or from a later one, unless it was discarded. */
  async load(fetchValue: () => Promise<Value>): Promise<void> {
    const mayApply = this.order.begin()
    try {
      const value = await fetchValue()
      if (mayApply()) this.state.value = { value }
    } catch (error) {
      const isFinal = error instanceof ApiError && error.isFinal
      if (mayApply()) this.state.value = { value: this.state.peek().value, error: messageOf(error), isFinal }
    }
  }

  discardPending(): void {
    this.order.discardPending()
  }
}
