import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo, Socket } from 'node:net'
import { join } from 'node:path'
import type { Router } from 'express'
import type { Logger } from 'pino'
import type { Limits } from '../protocol/limits.ts'
import { Credentials } from './auth/credentials.ts'
import { Policy } from './auth/policy.ts'
import { Rates } from './auth/rates.ts'
import type { AccountSettings } from './auth/settings.ts'
import { Site } from './auth/site.ts'
import { AllowedOrigins } from './base/allowed-origins.ts'
import { OutboundHttp, type OutboundOptions } from './base/outbound-http.ts'
import { codeOf, StartupError } from './base/startup-error.ts'
import { startReconciler } from './cluster/reconciler.ts'
import { startAccounts } from './features/admin/index.ts'
import { XmlGadgets } from './features/gadgets/formats/xml/xml-gadgets.ts'
import { Library } from './features/gadgets/library.ts'
import { startOperations } from './features/monitoring/index.ts'
import type { OperationSettings } from './features/monitoring/settings.ts'
import { startRobots } from './features/robots/index.ts'
import type { RobotSettings } from './features/robots/settings.ts'
import { Rounds } from './features/rounds/rounds.ts'
import { Importer } from './features/transfer/import.ts'
import { createApp } from './http/app.ts'
import type { Feature } from './http/feature.ts'
import { IncomingRequest } from './http/incoming-request.ts'
import type { Services } from './http/services.ts'
import { liveWaves } from './live-waves.ts'
import type { Location } from './storage/db/location.ts'
import { openStore } from './storage/open-store.ts'
import type { Store } from './storage/store.ts'
import { ALONE, type Bus } from './sync/room/bus.ts'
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
  operations: OperationSettings
  robots: RobotSettings
  /** The folder that holds the built host, SDK and gadgets. */
  assets: string
  logger: Logger
  idleWaveMs?: number
  outside?: OutboundOptions
  extraRoutes?(services: Services): Promise<Router>
}

export interface RunningServer {
  port: number
  store: Store
  rooms: Rooms
  policy: Policy
  /** Commits all that has been received, tells its writers so, and lets go of the port and the folder. */
  stop(): Promise<void>
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const store = await openStore(options)
  const { redisUrl, logger } = options
  const bus = redisUrl
    ? new (await import('./cluster/redis-bus.ts')).RedisBus(redisUrl, store.serverId, logger)
    : ALONE
  try {
    return await serve(store, bus, options)
  } catch (error) {
    bus.close()
    await store.close()
    throw error
  }
}

async function serve(store: Store, bus: Bus, options: ServerOptions): Promise<RunningServer> {
  const { limits, logger, assets, rateLimits } = options
  const outside = new OutboundHttp(new AllowedOrigins(options.allowedOrigins), options.outside)
  const library = new Library(store.packages, outside, limits)
  const xmlGadgets = new XmlGadgets(store.packages, join(assets, 'libraries'))
  for (const unfinished of [store.waves, store.packages, store.attachments]) await unfinished.sweep()
  await library.installBuiltIn(join(assets, 'gadgets'))

  const site = new Site(options.host, options.publicUrl, options.operations)
  const policy = new Policy(store, options.accounts)
  const access = { site, credentials: new Credentials(store, site), rates: new Rates(rateLimits) }
  const waves = liveWaves(store, bus, options)
  const { rooms, digests, eraser } = waves
  const sync = new SyncEndpoint(waves, rooms, access)
  const importer = new Importer(store, library, limits)

  // One wave that cannot be read, or a full disk, must not keep the server from serving the rest.
  const warn = (err: unknown): void =>
    logger.warn({ err }, 'Work left over from the last run could not be finished.')
  await rooms.digest(await store.activities.behind())
  for (const subject of await store.postLog.unfinishedErasures()) await eraser.resume(subject).catch(warn)

  const rounds = new Rounds(store)
  const services = { ...access, ...waves, rounds, policy, importer, library, xmlGadgets, outside, assets }
  const subsystems: Feature[] = [
    await startOperations(services, options.operations),
    await startAccounts(services, options.accounts),
    await startRobots(services, options.robots),
    ...(options.extraRoutes ? [{ routes: await options.extraRoutes(services) }] : []),
  ]
  const stopSubsystems = (): Promise<unknown> => Promise.all(subsystems.map((each) => each.stop?.()))
  const app = createApp(
    services,
    subsystems.map(({ routes }) => routes),
  )
  const http = createServer({ IncomingMessage: IncomingRequest }, app)
  http.on('upgrade', (request, socket, head) => void sync.upgrade(request, socket as Socket, head))
  await listen(http, options).catch(async (error: unknown) => {
    await rooms.stop()
    await stopSubsystems()
    await digests.stop()
    throw error
  })
  const stopMending = store.isShared ? startReconciler(waves, rooms) : undefined

  async function stop(): Promise<void> {
    await Promise.all(subsystems.map((each) => each.beginDrain?.()))
    const closed = new Promise((resolve) => http.close(resolve))
    await stopMending?.()
    await rooms.stop()
    const sweep = setInterval(() => http.closeIdleConnections(), 20)
    const deadline = setTimeout(() => {
      http.closeAllConnections()
      sync.terminate()
    }, DRAIN_MS)
    await closed
    clearInterval(sweep)
    clearTimeout(deadline)
    await stopSubsystems()
    await digests.stop()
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
