import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client'
import { version } from '../../../package.json'
import type { Rooms } from '../../sync/room/rooms.ts'
import type { InboxNotifier } from '../inbox/index.ts'
import type { Health } from './health.ts'
import type { Answered } from './requests.ts'

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5]

export interface Metrics {
  contentType: string
  read(): Promise<string>
  countRequest(answered: Answered): void
  stop(): void
}

/** No label names a wave, a person or an address. */
export function startMetrics(rooms: Rooms, notifier: InboxNotifier, health: Health): Metrics {
  const registry = new Registry()
  const named = (
    name: string,
    help: string,
    labelNames: string[] = [],
  ): { name: string; help: string; labelNames: string[]; registers: Registry[] } => ({
    name: `wavehost_${name}`,
    help,
    labelNames,
    registers: [registry],
  })
  collectDefaultMetrics({ register: registry })
  new Gauge(named('build_info', 'The version that is running.', ['version'])).set({ version }, 1)

  const requests = new Counter(named('http_requests_total', 'HTTP requests.', ['method', 'route', 'status']))
  const requestTime = new Histogram({
    ...named('http_request_duration_seconds', 'The time to the end of an answer.', ['method', 'route']),
    buckets: SECONDS,
  })
  const sockets = new Gauge(named('sockets', 'Open sockets.', ['kind']))
  const waves = new Gauge(named('waves_in_memory', 'Waves that this node has loaded.'))
  const up = new Gauge(named('dependency_up', 'Whether the database, or Redis, answers.', ['dependency']))
  const commitTime = new Histogram({
    ...named('commit_duration_seconds', "The time to judge, commit and send one wave's batch of changes."),
    buckets: SECONDS,
  })
  const versions = new Counter(named('versions_total', "Versions that this node added to waves' logs."))
  const refused = new Counter(named('changes_refused_total', 'Changes that broke a rule or a limit.'))
  const failed = new Counter(named('commit_failures_total', 'Batches of changes that could not be saved.'))

  const stop = rooms.events.on('tick', (tick) => {
    refused.inc(tick.refused)
    if (tick.failed) failed.inc()
    else if (tick.versions > 0) {
      versions.inc(tick.versions)
      commitTime.observe(tick.milliseconds / 1000)
    }
  })

  return {
    contentType: registry.contentType,
    async read() {
      const { database, redis } = await health.readiness()
      up.set({ dependency: 'database' }, Number(database === 'up'))
      if (redis) up.set({ dependency: 'redis' }, Number(redis === 'up'))
      waves.set(rooms.size)
      sockets.set({ kind: 'inbox' }, notifier.socketCount)
      // `rooms.loaded` waits for the database, and metrics must keep answering while that is down.
      if (database === 'up') {
        const members = (await rooms.loaded()).reduce((sum, { size }) => sum + size, 0)
        sockets.set({ kind: 'wave' }, members)
      }
      return registry.metrics()
    },
    countRequest({ method, route, status, milliseconds }) {
      requests.inc({ method, route, status })
      requestTime.observe({ method, route }, milliseconds / 1000)
    },
    stop,
  }
}
