import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { newId } from '../base/ids.ts'
import { codeOf } from '../base/startup-error.ts'
import type { Bus, BusHandler, ServerBusMessage, WaveBusMessage } from '../sync/room/bus.ts'

const RETRY_MS = 500

/** Each connection is used at least this often, since one that has gone silent is noticed only by a missing answer. */
const HEARTBEAT_MS = 1000

/** A connection that leaves a command unanswered for this long is dropped, and made anew. */
const SILENCE_MS = 4000

/**
 * With this many publishes unanswered, messages are dropped instead of queued behind a Redis that has stopped reading.
 */
const MAX_UNANSWERED = 10_000

const EVERYONE = 'all'

/** Nobody subscribes to this topic. Publishing to it shows that the connection works, and that its user may publish. */
const HEARTBEAT = 'heartbeat'

interface Subscription {
  handle: BusHandler<never>
  onSubscribed?(): void
}

/** Whether Redis itself answered with an error, as it does if the user lacks a channel or a command. */
function isRefusal(error: Error): boolean {
  return error.name === 'ReplyError'
}

/** Redis pub/sub, with a channel for each wave. Nothing is stored there, so Redis needs no persistence. */
export class RedisBus implements Bus {
  private readonly node = newId()
  private readonly publisher: Redis
  private readonly subscriber: Redis
  private readonly subscriptions = new Map<string, Subscription>()
  private readonly serverHandlers: Array<BusHandler<ServerBusMessage>> = []
  /** The channels to which Redis has refused a subscription. Each heartbeat asks again. */
  private readonly refusedChannels = new Set<string>()
  private readonly heartbeat = setInterval(() => this.beat(), HEARTBEAT_MS).unref()
  private isPublishRefused = false
  /** The problem that was last logged, until it is over. */
  private problem: 'unreachable' | 'refused' | undefined
  private unanswered = 0

  /** Channels ignore Redis's database number, so the server's id keeps two installations apart. */
  constructor(
    private readonly url: URL,
    private readonly serverId: string,
    private readonly logger: Logger,
  ) {
    const options = {
      enableOfflineQueue: false,
      autoResubscribe: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: () => RETRY_MS,
      socketTimeout: SILENCE_MS,
    }
    const onError = (error: Error): void => this.reportUnreachable(error)
    this.publisher = new Redis(url.href, options).on('error', onError)
    this.subscriber = new Redis(url.href, options).on('error', onError)
    this.subscriber.on('ready', () => {
      for (const channel of this.subscriptions.keys()) this.subscribeToChannel(channel)
    })
    this.subscriber.on('message', (channel: string, text: string) => this.deliver(channel, text))
    this.subscribe(EVERYONE, (message, node) => {
      for (const handle of this.serverHandlers) handle(message, node)
    })
  }

  get isConnected(): boolean {
    const isRefused = this.isPublishRefused || this.refusedChannels.size > 0
    return this.publisher.status === 'ready' && this.subscriber.status === 'ready' && !isRefused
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
      this.refusedChannels.delete(channel)
      this.subscriber.unsubscribe(channel).catch(() => {})
    }
  }

  subscribeToAll(handle: BusHandler<ServerBusMessage>): void {
    this.serverHandlers.push(handle)
  }

  close(): void {
    clearInterval(this.heartbeat)
    for (const connection of [this.publisher, this.subscriber]) connection.disconnect()
  }

  private channelOf(topic: string): string {
    return `wavehost:${this.serverId}:${topic}`
  }

  /** A subscription that fails with its connection is made again when that is next ready. */
  private subscribeToChannel(channel: string): void {
    this.subscriber.subscribe(channel).then(
      () => {
        this.refusedChannels.delete(channel)
        this.subscriptions.get(channel)?.onSubscribed?.()
      },
      (error: Error) => {
        if (!isRefusal(error) || !this.subscriptions.has(channel)) return
        this.refusedChannels.add(channel)
        this.reportRefusal(error)
      },
    )
  }

  private beat(): void {
    this.subscriber.ping().catch(() => {})
    for (const channel of this.refusedChannels) this.subscribeToChannel(channel)
    this.publisher.publish(this.channelOf(HEARTBEAT), '').then(
      () => {
        this.isPublishRefused = false
        if (!this.problem || !this.isConnected) return
        this.problem = undefined
        this.logger.info(`Redis at ${this.url.host} can be reached again.`)
      },
      (error: Error) => {
        if (!isRefusal(error)) return
        this.isPublishRefused = true
        this.reportRefusal(error)
      },
    )
  }

  private reportUnreachable(error: Error): void {
    if (this.problem === 'unreachable') return
    this.problem = 'unreachable'
    this.logger.warn(
      `Redis at ${this.url.host} cannot be reached (${codeOf(error) || error.message}). Until it can, changes cross between nodes about once a second, and presence does not.`,
    )
  }

  private reportRefusal(error: Error): void {
    if (this.problem === 'refused') return
    this.problem = 'refused'
    const command = `ACL SETUSER ${this.url.username || 'default'} &wavehost:* +publish +subscribe +unsubscribe +ping +info`
    this.logger.error(
      `Redis at ${this.url.host} refuses Wavehost's channels (${error.message}). Allow them with "${command}". Until then, presence does not cross between nodes.`,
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
