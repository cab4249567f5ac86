import type { AppRequest } from '../../protocol/formats/webxdc/messages.ts'
import { inSendingOrder, parseUpdate } from '../../protocol/formats/webxdc/updates.ts'
import { guarded } from '../core/callbacks.ts'
import type { Channel } from '../core/channel.ts'
import type { Changes, Gadget } from '../gadget.ts'

/** How long delivery waits at a gap: an update that has a serial on this device, but has not reached this tab yet. */
const GAP_WAIT_MS = 1000

export type UpdateListener = (update: object) => void

interface Subscription {
  listener: UpdateListener
  /** The serials that were skipped because their updates had not arrived. */
  skipped: Set<number>
  /** Set until the backlog is delivered. `answers` is how many requests for serials must be answered first. */
  backlog?: { answers: number; onDelivered(): void }
  /** Everything up to this serial has been delivered or skipped. */
  cursor: number
}

/** Delivers updates to an app in serial order. The host assigns the serials, and stores them with the app's storage. */
export class UpdateFeed {
  private readonly serials = new Map<string, number>()
  private readonly calls = { asked: 0, answered: 0 }
  /** Keys that need serials, held until the request in flight is answered, so that a burst takes few requests. */
  private readonly queuedKeys: string[] = []
  private subscription: Subscription | undefined
  private gapTimer: number | undefined

  constructor(
    private readonly gadget: Gadget,
    private readonly channel: Channel,
    private readonly order: string[],
  ) {
    for (const [index, key] of order.entries()) this.serials.set(key, index + 1)
    channel.on('numbered', ({ keys }) => {
      for (const key of keys) this.serials.set(key, order.push(key))
      this.calls.answered++
      if (this.queuedKeys.length > 0) this.requestSerials()
      this.advance()
    })
    gadget.onState((_state, changes) => this.receive(changes))
  }

  /** Replaces any earlier listener. Resolves once the new one has been given all the updates known now. */
  listen(listener: UpdateListener, since: number): Promise<void> {
    return new Promise((onDelivered) => {
      this.subscription?.backlog?.onDelivered()
      this.subscription = {
        listener,
        skipped: new Set(),
        cursor: since,
        backlog: { answers: this.calls.asked, onDelivered },
      }
      this.advance()
    })
  }

  private receive(changes: Changes): void {
    const unnumbered: string[] = []
    const late: number[] = []
    for (const [key, json] of changes) {
      const serial = this.serials.get(key)
      if (json === null) continue
      if (serial === undefined) unnumbered.push(key)
      else if (this.subscription?.skipped.delete(serial)) late.push(serial)
    }
    const keys = inSendingOrder(unnumbered)
    if (keys.length > 0) {
      if (this.queuedKeys.length === 0) this.calls.asked++
      for (const key of keys) this.queuedKeys.push(key)
      if (this.calls.asked === this.calls.answered + 1) this.requestSerials()
    }
    // An update that arrives after it was skipped is delivered out of order, rather than lost.
    this.deliver(late.sort((a, b) => a - b))
    this.advance()
  }

  private requestSerials(): void {
    const request: AppRequest = { type: 'number', keys: this.queuedKeys.splice(0) }
    this.channel.send({ type: 'app', request })
  }

  private advance(skipsGaps = false): void {
    const { subscription, order, gadget } = this
    if (!subscription || this.calls.answered < (subscription.backlog?.answers ?? 0)) return
    const { backlog } = subscription
    const due: number[] = []
    let isWaitingForGap = false
    for (let serial = subscription.cursor + 1; serial <= order.length && !isWaitingForGap; serial++) {
      if (!gadget.state.has(order[serial - 1] as string)) continue
      isWaitingForGap = serial > subscription.cursor + 1 && !backlog && !skipsGaps
      if (isWaitingForGap) continue
      for (let gap = subscription.cursor + 1; gap < serial; gap++) subscription.skipped.add(gap)
      due.push(serial)
      subscription.cursor = serial
    }
    if (isWaitingForGap) {
      this.gapTimer ??= setTimeout(() => this.advance(true), GAP_WAIT_MS)
    } else {
      clearTimeout(this.gapTimer)
      this.gapTimer = undefined
    }
    subscription.backlog = undefined
    this.deliver(due)
    backlog?.onDelivered()
  }

  private deliver(serials: number[]): void {
    const updateAt = (serial: number): object | undefined =>
      parseUpdate(this.gadget.state.get(this.order[serial - 1] as string) as string)
    // Invalid updates are not delivered, so `max_serial`, which apps wait for, must be that of a valid one.
    const last = serials.findLast(updateAt)
    for (const serial of serials) {
      const update = updateAt(serial)
      if (update)
        guarded(() => this.subscription?.listener(Object.assign(update, { serial, max_serial: last })))
    }
  }
}
