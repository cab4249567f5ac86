import type { Store } from '../../storage/store.ts'
import type { Bus } from '../../sync/room/bus.ts'
import { NO_BUS } from '../../sync/room/bus.ts'

const PING_TIMEOUT_MS = 2000

interface Readiness {
  status: 'ready' | 'draining' | 'unavailable'
  database: 'up' | 'down'
  /** Left out where none is used. */
  redis?: 'up' | 'down'
}

/**
 * Whether this node should be sent requests. Losing Redis does not make it unready, since that only slows it, and all
 * other nodes equally.
 */
export class Health {
  isDraining = false
  /** The check needs no authentication, so concurrent callers share one query. */
  private ping: Promise<boolean> | undefined

  constructor(
    private readonly store: Store,
    private readonly bus: Bus,
  ) {}

  async readiness(): Promise<Readiness> {
    const { bus } = this
    this.ping ??= this.doesDatabaseAnswer()
    const isUp = await this.ping
    const status = isUp ? 'ready' : 'unavailable'
    return {
      status: this.isDraining ? 'draining' : status,
      database: isUp ? 'up' : 'down',
      ...(bus !== NO_BUS && { redis: bus.isConnected ? 'up' : 'down' }),
    }
  }

  private async doesDatabaseAnswer(): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined
    const isUp = await new Promise<boolean>((resolve) => {
      timer = setTimeout(resolve, PING_TIMEOUT_MS, false)
      this.store.ping().then(
        () => resolve(true),
        () => resolve(false),
      )
    })
    clearTimeout(timer)
    this.ping = undefined
    return isUp
  }
}
