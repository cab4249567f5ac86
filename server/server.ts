import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { join } from 'node:path'
import type { Logger } from 'pino'
import type { Limits } from '../protocol/limits.ts'
import { Credentials } from './auth/credentials.ts'
import { Policy } from './auth/policy.ts'
import { Rates } from './auth/rates.ts'
import type { AccountSettings } from './auth/settings.ts'
import { Site } from './auth/site.ts'
import { AllowedOrigins } from './base/allowed-origins.ts'
import { startBackgroundJobs } from './base/background-jobs.ts'
import { OutboundHttp, type OutboundOptions } from './base/outbound-http.ts'
import { codeOf, StartupError } from './base/startup-error.ts'
import { reconcilerJobs } from './cluster/reconciler.ts'
import { adminFeature } from './features/admin/index.ts'
import { gadgetsFeature, Library } from './features/gadgets/index.ts'
import { historyFeature } from './features/history/index.ts'
import { inboxFeature } from './features/inbox/index.ts'
import { messagesFeature } from './features/messages/index.ts'
import type { MonitoringSettings } from './features/monitoring/index.ts'
import { monitoringFeature } from './features/monitoring/index.ts'
import { peopleFeature } from './features/people/index.ts'
import { publishingFeature } from './features/publishing/index.ts'
import type { RobotSettings } from './features/robots/index.ts'
import { robotsFeature } from './features/robots/index.ts'
import { roundsFeature } from './features/rounds/index.ts'
import { stateFeature } from './features/state/index.ts'
import { transferFeature } from './features/transfer/index.ts'
import { wavesFeature } from './features/waves/index.ts'
import { createApp } from './http/app.ts'
import type { Feature } from './http/feature.ts'
import { IncomingRequest } from './http/incoming-request.ts'
import type { PageParts } from './http/page.ts'
import { pageFeature } from './http/page.ts'
import { limitSlowUploads, type UploadLimits } from './http/slow-uploads.ts'
import { liveWaves } from './live-waves.ts'
import type { Location } from './storage/db/location.ts'
import { openStore } from './storage/open-store.ts'
import type { Store } from './storage/store.ts'
import { type Bus, NO_BUS } from './sync/room/bus.ts'
import type { Rooms } from './sync/room/rooms.ts'
import { SyncEndpoint } from './sync/socket/endpoint.ts'

/** How long requests under way, and sockets that have been told to close, get when the server stops. */
const DRAIN_MS = 3000

export interface ServerOptions extends Location {
  port: number
  host: string
  redisUrl?: URL
  publicUrl?: URL
  /** The origins that the server may fetch from for gadgets. `*` is every public one. */
  allowedOrigins: string[]
  rateLimits: boolean
  limits: Limits
  accounts: AccountSettings
  monitoring: MonitoringSettings
  robots: RobotSettings
  /** The folder that holds the built host, SDK and gadgets. */
  assets: string
  logger: Logger
  idleWaveMs?: number
  outbound?: OutboundOptions
  uploadLimits?: UploadLimits
  /** The simulator's. Its routes come before those of the API. */
  extraFeature?(parts: ExtraFeatureParts): Promise<Feature>
}

export interface ExtraFeatureParts extends PageParts {
  store: Store
  rooms: Rooms
  library: Library
  credentials: Credentials
}

export interface RunningServer {
  port: number
  store: Store
  rooms: Rooms
  policy: Policy
  /** Commits and acknowledges all that has been received, then releases the port and the data folder. */
  stop(): Promise<void>
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const store = await openStore(options)
  const { redisUrl, logger } = options
  const bus = redisUrl
    ? new (await import('./cluster/redis-bus.ts')).RedisBus(redisUrl, store.serverId, logger)
    : NO_BUS
  try {
    return await serve(store, bus, options)
  } catch (error) {
    bus.close()
    await store.close()
    throw error
  }
}

async function serve(store: Store, bus: Bus, options: ServerOptions): Promise<RunningServer> {
  const { limits, logger, assets } = options
  const site = new Site(options.host, options.publicUrl, options.monitoring.proxies)
  const credentials = new Credentials(store, site)
  const rates = new Rates(options.rateLimits)
  const policy = new Policy(store, options.accounts, logger)
  const outbound = new OutboundHttp(new AllowedOrigins(options.allowedOrigins), options.outbound)
  const library = new Library(store.packages, outbound, limits)
  const { rooms, history, eraser, notifier, indexer } = liveWaves(store, bus, options)

  for (const table of [store.waves, store.packages, store.attachments]) await table.deleteUnfinished()
  await library.installBuiltIn(join(assets, 'gadgets'))
  await indexer.enqueueBehind()
  await eraser.resumeAll(logger)

  const features: Feature[] = [
    await monitoringFeature({ store, rooms, bus, notifier, logger }, options.monitoring),
    (await options.extraFeature?.({ store, rooms, library, credentials, site, assets })) ?? {},
    stateFeature({ store, rooms, history, limits }),
    roundsFeature({ store, rooms, limits }),
    peopleFeature({ store, rooms, credentials, policy, logger }, options.accounts.provider),
    wavesFeature({ store, rooms, policy }),
    gadgetsFeature({ store, rooms, library, policy, site, credentials, rates, outbound, limits, assets }),
    messagesFeature({ store, rooms, history, policy, limits }),
    historyFeature({ store, rooms, history, eraser }),
    inboxFeature({ store, rooms, indexer, notifier }),
    publishingFeature({ store, rooms }),
    await transferFeature({ store, rooms, library, policy, indexer, limits, data: options.data }),
    await robotsFeature({ store, rooms, history, logger }, options.robots),
    adminFeature({ store, rooms, eraser, logger }),
    pageFeature({ site, assets }),
  ]
  async function stopFeatures(): Promise<void> {
    await Promise.all(features.map((feature) => feature.stop?.()))
    await indexer.flush()
  }

  const app = createApp({ store, site, credentials, rates, policy, limits, logger }, features)
  const personalSockets = new Map(features.flatMap(({ sockets = {} }) => Object.entries(sockets)))
  const sync = new SyncEndpoint({ store, rooms, site, credentials, rates, limits, logger, personalSockets })
  const http = createServer({ IncomingMessage: IncomingRequest }, app)
  limitSlowUploads(http, options.uploadLimits)
  http.on('upgrade', (request, socket, head) => void sync.upgrade(request, socket as Socket, head))
  await listen(http, options).catch(async (error: unknown) => {
    await rooms.stop()
    await stopFeatures()
    throw error
  })

  const jobs = features.flatMap((feature) => feature.jobs ?? [])
  if (store.isShared) jobs.push(...reconcilerJobs(store, rooms, sync))
  const stopJobs = startBackgroundJobs(jobs, logger)

  async function stop(): Promise<void> {
    await Promise.all(features.map((feature) => feature.beginDrain?.()))
    const closed = new Promise((resolve) => http.close(resolve))
    await stopJobs()
    sync.closePersonalSockets()
    await rooms.stop()
    const closingIdle = setInterval(() => http.closeIdleConnections(), 20)
    const deadline = setTimeout(() => {
      http.closeAllConnections()
      sync.terminate()
    }, DRAIN_MS)
    await closed
    clearInterval(closingIdle)
    clearTimeout(deadline)
    await stopFeatures()
    bus.close()
    await store.close()
  }
  return { port: (http.address() as AddressInfo).port, store, rooms, policy, stop }
}

async function listen(http: Server, { port, host }: ServerOptions): Promise<void> {
  try {
    await once(http.listen({ port, host, backlog: 2048 }), 'listening')
  } catch (error) {
    const sentences: Record<string, string> = {
      EADDRINUSE: `Port ${port} is already in use, so stop what is using it or choose another with --port.`,
      EACCES: `This user may not listen on port ${port}, so choose one above 1023 with --port.`,
    }
    const code = codeOf(error)
    throw new StartupError(
      sentences[code] ?? `This machine cannot listen on ${host} (${code}), so check --host.`,
    )
  }
}
