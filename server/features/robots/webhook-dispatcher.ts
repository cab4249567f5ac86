import { setMaxListeners } from 'node:events'
import { setImmediate, setTimeout } from 'node:timers/promises'
import { Refusal } from '../../../protocol/refusal.ts'
import type { OutboundHttp } from '../../base/outbound-http.ts'
import type { Services } from '../../http/services.ts'
import type { Delivery, Lease, Outcome, Webhook, Webhooks } from '../../storage/tables/robots/webhooks.ts'
import type { Pace } from './settings.ts'
import { signedHeaders } from './signature.ts'
import { summarize } from './webhook-events.ts'
import { newsOf } from './webhook-payload.ts'

/** Counted for each origin, so that a site that hangs holds up only its own webhooks. */
const MAX_TURNS_AT_ONE_ORIGIN = 50

/** It doubles up to a cap, and is spread a little so that webhooks which failed together do not retry together. */
export function backOff(failures: number, { firstRetry, longestRetry }: Pace): number {
  return Math.round(Math.min(longestRetry, firstRetry * 2 ** (failures - 1)) * (1 - Math.random() / 5))
}

/** Delivers webhooks. It follows the database and not the rooms, so it is off the way of a delta and any node can do it. */
export class WebhookDispatcher {
  private readonly webhooks: Webhooks
  private readonly turns = new Map<string, { origin: string; done: Promise<void> }>()
  private readonly stopping = new AbortController()
  private readonly polling: Promise<void>

  constructor(
    private readonly services: Pick<Services, 'store' | 'history' | 'logger'>,
    private readonly outside: OutboundHttp,
    private readonly pace: Pace,
  ) {
    this.webhooks = services.store.robots.webhooks
    setMaxListeners(0, this.stopping.signal)
    this.polling = this.poll()
  }

  /** Cuts short the requests under way, which are sent again later, and gives up their leases. */
  async stop(): Promise<void> {
    this.stopping.abort()
    await this.polling
    await Promise.all([...this.turns.values()].map(({ done }) => done))
  }

  private async poll(): Promise<void> {
    const { signal } = this.stopping
    let isFailing = false
    while (await setTimeout(this.pace.poll, true, { signal }).catch(() => false)) {
      try {
        await this.webhooks.noteJoins()
        for (const webhook of await this.webhooks.due()) await this.begin(webhook)
        isFailing = false
      } catch (err) {
        if (!isFailing) this.services.logger.warn({ err }, 'Webhooks are waiting for the database.')
        isFailing = true
      }
    }
  }

  private async begin(webhook: Webhook): Promise<void> {
    const { robotId } = webhook
    const { origin } = new URL(webhook.url)
    const alongside = [...this.turns.values()].filter((turn) => turn.origin === origin).length
    if (this.stopping.signal.aborted || this.turns.has(robotId) || alongside >= MAX_TURNS_AT_ONE_ORIGIN)
      return
    const lease = await this.webhooks.lease(webhook, this.pace.lease, (stretch) =>
      summarize(stretch, robotId),
    )
    if (!lease) return
    const done = this.deliverQueue(lease)
      .then((restMs) => this.webhooks.release(lease, restMs))
      .catch((err: unknown) =>
        this.services.logger.warn(
          { err, robotId },
          'A webhook’s turn failed, and is taken again once its lease ends.',
        ),
      )
      .finally(() => this.turns.delete(robotId))
    this.turns.set(robotId, { origin, done })
    // SQLite answers without leaving the event loop's turn, which deltas must not wait for.
    await setImmediate()
  }

  /** Goes on until the queue is empty or an attempt fails, and returns how long the webhook is then to wait. */
  private async deliverQueue(lease: Lease): Promise<number> {
    const { signal } = this.stopping
    for (; !signal.aborted; await setImmediate()) {
      const delivery = await this.webhooks.next(lease)
      if (!delivery) return lease.isBehind ? 0 : this.pace.rest
      const outcome = await this.attempt(lease, delivery).catch((error: unknown) =>
        this.failure(lease, error),
      )
      if (outcome.problem && signal.aborted) break
      await this.webhooks.settle(lease, delivery, outcome, this.pace.lease)
      if (outcome.problem) return backOff(delivery.failures + 1, this.pace)
    }
    return 0
  }

  private async attempt({ waveId, url }: Lease, { event, secret }: Delivery): Promise<Outcome> {
    const news = await newsOf(this.services, waveId, event)
    if (!news) return { wasTried: false, problem: null }
    const timestamp = new Date(event.time).toISOString()
    const body = JSON.stringify({ type: news.type, timestamp, data: { waveId, ...news.data } })
    const headers = { 'Content-Type': 'application/json', ...signedHeaders(secret, event.id, body) }
    const status = await this.outside.deliver({ url, method: 'POST', headers, body }, this.stopping.signal)
    return { wasTried: true, problem: problemWith(status) }
  }

  private failure({ robotId }: Lease, err: unknown): Outcome {
    if (err instanceof Refusal) return { wasTried: true, problem: err.message }
    this.services.logger.warn({ err, robotId }, 'A webhook’s event could not be read.')
    return { wasTried: true, problem: 'The server could not read the event. Its log has the cause.' }
  }
}

function problemWith(status: number): string | null {
  if (status >= 200 && status < 300) return null
  const isRedirect = status >= 300 && status < 400
  return `It answered with status ${status}${isRedirect ? ', and redirects are not followed' : ''}.`
}
