import { setMaxListeners } from 'node:events'
import { setImmediate } from 'node:timers/promises'
import type { Logger } from 'pino'
import { Refusal } from '../../../protocol/refusal.ts'
import type { OutboundHttp } from '../../base/outbound-http.ts'
import type { Store } from '../../storage/store.ts'
import type { Delivery, Lease, Outcome, Webhook, Webhooks } from '../../storage/tables/robots/webhooks.ts'
import type { PostHistory } from '../history/index.ts'
import type { WebhookTiming } from './settings.ts'
import { signedHeaders } from './signature.ts'
import { outcomeOf } from './webhook-answer.ts'
import { summarize } from './webhook-events.ts'
import { payloadOf } from './webhook-payload.ts'

/** Counted for each origin, so that a site that hangs holds up only its own webhooks. */
const MAX_DELIVERIES_PER_ORIGIN = 50

/** It doubles up to a cap, and is spread a little so that webhooks which failed together do not retry together. */
export function backOff(failures: number, { firstRetry, maxRetry }: WebhookTiming): number {
  return Math.round(Math.min(maxRetry, firstRetry * 2 ** (failures - 1)) * (1 - Math.random() / 5))
}

export interface DispatcherParts {
  store: Store
  history: PostHistory
  logger: Logger
}

/**
 * Delivers webhooks. It polls the log instead of listening to rooms, so no event is lost in a crash, no commit waits for
 * it, and any node can deliver any wave's events.
 */
export class WebhookDispatcher {
  private readonly webhooks: Webhooks
  private readonly deliveries = new Map<string, { origin: string; done: Promise<void> }>()
  private readonly stopping = new AbortController()

  constructor(
    private readonly parts: DispatcherParts,
    private readonly outbound: OutboundHttp,
    private readonly timing: WebhookTiming,
  ) {
    this.webhooks = parts.store.robots.webhooks
    setMaxListeners(0, this.stopping.signal)
  }

  /** Cuts short the requests under way, which are sent again later, and gives up their leases. */
  async stop(): Promise<void> {
    this.stopping.abort()
    await Promise.all([...this.deliveries.values()].map(({ done }) => done))
  }

  /** Starts a delivery for each webhook that has something waiting, and does not wait for them to end. */
  async startDue(): Promise<void> {
    await this.webhooks.noteJoins()
    for (const webhook of await this.webhooks.due()) await this.begin(webhook)
  }

  private async begin(webhook: Webhook): Promise<void> {
    const { robotId } = webhook
    const { origin } = new URL(webhook.url)
    const alongside = [...this.deliveries.values()].filter((each) => each.origin === origin).length
    if (
      this.stopping.signal.aborted ||
      this.deliveries.has(robotId) ||
      alongside >= MAX_DELIVERIES_PER_ORIGIN
    )
      return
    const lease = await this.webhooks.lease(webhook, this.timing.lease, (entries) =>
      summarize(entries, robotId),
    )
    if (!lease) return
    const done = this.deliverQueue(lease)
      .then((pauseMs) => this.webhooks.release(lease, pauseMs))
      .catch((err: unknown) =>
        this.parts.logger.warn(
          { err, robotId },
          'A webhook’s turn failed, and is taken again once its lease ends.',
        ),
      )
      .finally(() => this.deliveries.delete(robotId))
    this.deliveries.set(robotId, { origin, done })
    // SQLite's queries are synchronous, so this yields to the event loop to keep deltas from waiting.
    await setImmediate()
  }

  /** Goes on until the queue is empty or an attempt fails, and returns how long the webhook is then to wait. */
  private async deliverQueue(lease: Lease): Promise<number> {
    const { signal } = this.stopping
    for (; !signal.aborted; await setImmediate()) {
      const delivery = await this.webhooks.next(lease)
      if (!delivery) return lease.isBehind ? 0 : this.timing.pause
      const outcome = await this.attempt(lease, delivery).catch((error: unknown) =>
        this.failure(lease, error),
      )
      if (outcome.problem && signal.aborted) break
      await this.webhooks.settle(lease, delivery, outcome, this.timing.lease)
      if (outcome.problem) return Math.max(backOff(delivery.failures + 1, this.timing), outcome.waitMs ?? 0)
    }
    return 0
  }

  private async attempt({ waveId, url }: Lease, { event, secret }: Delivery): Promise<Outcome> {
    const payload = await payloadOf(this.parts, waveId, event)
    if (!payload) return { wasTried: false, problem: null }
    const timestamp = new Date(event.time).toISOString()
    const body = JSON.stringify({ type: payload.type, timestamp, data: { waveId, ...payload.data } })
    const headers = { 'Content-Type': 'application/json', ...signedHeaders(secret, event.id, body) }
    return outcomeOf(
      await this.outbound.deliver({ url, method: 'POST', headers, body }, this.stopping.signal),
    )
  }

  private failure({ robotId }: Lease, err: unknown): Outcome {
    if (err instanceof Refusal) return { wasTried: true, problem: err.message }
    this.parts.logger.warn({ err, robotId }, 'A webhook’s event could not be read.')
    return { wasTried: true, problem: 'The server could not read the event. Its log has the cause.' }
  }
}
