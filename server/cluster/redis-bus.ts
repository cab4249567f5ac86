import { Redis } from 'ioredis'
import type { Logger } from 'pino'
import { newId } from '../base/ids.ts'
import { codeOf } from '../base/startup-error.ts'
import type { Bus, Hear, ServerNews, WaveNews } from '../sync/room/bus.ts'

const RETRY_MS = 500

/** Past this, news is dropped and not queued behind a Redis that has stopped reading. */
const MAX_UNANSWERED = 10_000

const EVERYONE = 'all'

interface Follower {
  hear: Hear<never>
  onListening?(): void
}

/** Redis pub/sub, with a channel for each wave. Nothing is stored there, so Redis needs no persistence. */
export class RedisBus implements Bus {
  private readonly node = newId()
  private readonly publisher: Redis
  private readonly subscriber: Redis
  private readonly followers = new Map<string, Follower>()
  private readonly serverNewsListeners: Array<Hear<ServerNews>> = []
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
      for (const channel of this.followers.keys()) this.subscribe(channel)
    })
    this.subscriber.on('message', (channel: string, text: string) => this.deliver(channel, text))
    this.follow(EVERYONE, (news, node) => {
      for (const hear of this.serverNewsListeners) hear(news, node)
    })
  }

  get isConnected(): boolean {
    return this.publisher.status === 'ready' && this.subscriber.status === 'ready'
  }

  tell(topic: string, news: WaveNews | ServerNews): void {
    if (this.publisher.status !== 'ready' || this.unanswered >= MAX_UNANSWERED) return
    this.unanswered++
    const answered = (): number => this.unanswered--
    this.publisher.publish(this.channelOf(topic), JSON.stringify([this.node, news])).then(answered, answered)
  }

  tellAll(news: ServerNews): void {
    this.tell(EVERYONE, news)
  }

  follow(topic: string, hear: Hear<never>, onListening?: () => void): () => void {
    const channel = this.channelOf(topic)
    const follower = { hear, onListening }
    this.followers.set(channel, follower)
    this.subscribe(channel)
    return () => {
      if (this.followers.get(channel) !== follower) return
      this.followers.delete(channel)
      this.subscriber.unsubscribe(channel).catch(() => {})
    }
  }

  followAll(hear: Hear<ServerNews>): void {
    this.serverNewsListeners.push(hear)
  }

  close(): void {
    for (const connection of [this.publisher, this.subscriber]) connection.disconnect()
  }

  private channelOf(topic: string): string {
    return `wavehost:${this.serverId}:${topic}`
  }

  /** One that fails is made again when the connection is next ready. */
  private subscribe(channel: string): void {
    this.subscriber.subscribe(channel).then(
      () => this.followers.get(channel)?.onListening?.(),
      () => {},
    )
  }

  private deliver(channel: string, text: string): void {
    try {
      const [node, news] = JSON.parse(text) as [string, never]
      if (node !== this.node) this.followers.get(channel)?.hear(news, node)
    } catch {
      this.logger.warn('News from another node could not be read, and was dropped.')
    }
  }
}
