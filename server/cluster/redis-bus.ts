import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { newId } from '../base/ids.ts'
import { codeOf } from '../base/startup-error.ts'
import type { Bus, BusHandler, ServerBusMessage, WaveBusMessage } from '../sync/room/bus.ts'

const RETRY_MS = 500

/**
 * With this many publishes unanswered, messages are dropped instead of queued behind a Redis that has stopped reading.
 */
const MAX_UNANSWERED = 10_000

const EVERYONE = 'all'

interface Subscription {
  handle: BusHandler<never>
  onSubscribed?(): void
}

/** Redis pub/sub, with a channel for each wave. Nothing is stored there, so Redis needs no persistence. */
export class RedisBus implements Bus {
  private readonly node = newId()
  private readonly publisher: Redis
  private readonly subscriber: Redis
  private readonly subscriptions = new Map<string, Subscription>()
  private readonly serverHandlers: Array<BusHandler<ServerBusMessage>> = []
  private unanswered = 0

  /** Channels ignore Redis's database number, so the server's id keeps two installations apart. */
  constructor(
    url: URL,
    private readonly serverId: string,
    private readonly logger: Logger,
  ) {
    const options = {
      enableOfflineQueue: false,
      autoResubscribe: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: () => RETRY_MS,
    }
    this.publisher = new Redis(url.href, options).on('error', () => {})
    this.subscriber = new Redis(url.href, options)

    let hasWarned = false
    this.subscriber.on('error', (error) => {
      if (!hasWarned)
        logger.warn(
          `Redis at ${url.host} cannot be reached (${codeOf(error) || error.message}). Until it can, changes cross between nodes about once a second, and presence does not.`,
        )
      hasWarned = true
    })
    this.subscriber.on('ready', () => {
      if (hasWarned) logger.info(`Redis at ${url.host} can be reached again.`)
      hasWarned = false
      for (const channel of this.subscriptions.keys()) this.subscribeToChannel(channel)
    })
    this.subscriber.on('message', (channel: string, text: string) => this.deliver(channel, text))
    this.subscribe(EVERYONE, (message, node) => {
      for (const handle of this.serverHandlers) handle(message, node)
    })
  }

  get isConnected(): boolean {
    return this.publisher.status === 'ready' && this.subscriber.status === 'ready'
  }

  send(topic: string, message: WaveBusMessage | ServerBusMessage): void {
    if (this.publisher.status !== 'ready' || this.unanswered >= MAX_UNANSWERED) return
    this.unanswered++
    const answered = (): number => this.unanswered--
    this.publisher
      .publish(this.channelOf(topic), JSON.stringify([this.node, message]))
      .then(answered, answered)
  }

  sendToAll(message: ServerBusMessage): void {
    this.send(EVERYONE, message)
  }

  subscribe(topic: string, handle: BusHandler<never>, onSubscribed?: () => void): () => void {
    const channel = this.channelOf(topic)
    const subscription = { handle, onSubscribed }
    this.subscriptions.set(channel, subscription)
    this.subscribeToChannel(channel)
    return () => {
      if (this.subscriptions.get(channel) !== subscription) return
      this.subscriptions.delete(channel)
      this.subscriber.unsubscribe(channel).catch(() => {})
    }
  }

  subscribeToAll(handle: BusHandler<ServerBusMessage>): void {
    this.serverHandlers.push(handle)
  }

  close(): void {
    for (const connection of [this.publisher, this.subscriber]) connection.disconnect()
  }

  private channelOf(topic: string): string {
    return `wavehost:${this.serverId}:${topic}`
  }

  /** A subscription that fails is retried when the connection is next ready. */
  private subscribeToChannel(channel: string): void {
    this.subscriber.subscribe(channel).then(
      () => this.subscriptions.get(channel)?.onSubscribed?.(),
      () => {},
    )
  }

  private deliver(channel: string, text: string): void {
    try {
      const [node, message] = JSON.parse(text) as [string, never]
      if (node !== this.node) this.subscriptions.get(channel)?.handle(message, node)
    } catch {
      this.logger.warn('News from another node could not be read, and was dropped.')
    }
  }
}
