import type { AppRequest } from '../../protocol/webxdc/messages.ts'
import { inSendingOrder, parseUpdate } from '../../protocol/webxdc/updates.ts'
import { guarded } from '../core/callbacks.ts'
import type { Channel } from '../core/channel.ts'
import type { Changes, Gadget } from '../gadget.ts'

/** How long later updates wait for one that this device has numbered and this tab has yet to get. */
const GAP_WAIT_MS = 1000

export type UpdateListener = (update: object) => void

interface Subscription {
  listener: UpdateListener
  /** The serials whose updates were not here when their turn came. */
  skipped: Set<number>
  /** How many answers the host must have given before the backlog is numbered. `undefined` once it is delivered. */
  backlog?: { answers: number; onDelivered(): void }
  /** Everything up to this serial has been delivered or passed over. */
  cursor: number
}

/** Gives an app its updates in the order of their serials, which the host hands out and keeps with the app's storage. */
export class UpdateFeed {
  private readonly serials = new Map<string, number>()
  private readonly calls = { asked: 0, answered: 0 }
  /** Keys that wait for the answer to the last call, so that a burst takes few. */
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

  /** Resolves when the listener has had all that is known now. It takes the place of any earlier one. */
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
    // An update that comes after its turn was passed over is better out of order than lost.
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
    // What is no update is not delivered, and so must not be the one that an app waits for.
    const last = serials.findLast(updateAt)
    for (const serial of serials) {
      const update = updateAt(serial)
      if (update)
        guarded(() => this.subscription?.listener(Object.assign(update, { serial, max_serial: last })))
    }
  }
}
