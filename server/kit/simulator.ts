import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Router } from 'express'
import { pino } from 'pino'
import { z } from 'zod'
import { Refusal } from '../../protocol/refusal.ts'
import { ROLES } from '../../protocol/roles.ts'
import { isLoopback } from '../auth/site.ts'
import { readJson } from '../http/body.ts'
import { servePage } from '../http/page.ts'
import { readQuery, wholeNumber } from '../http/query.ts'
import type { Services } from '../http/services.ts'
import { type ServerOptions, startServer } from '../server.ts'
import { defaultSettings } from '../settings.ts'
import { isFolder, type Project } from './project.ts'
import { Stage } from './stage.ts'
import { watchProject } from './watch.ts'

/** Each run has a cookie of its own name, and those of earlier runs must not pile up. */
const COOKIE_SECONDS = 600

function routes(services: Services, stage: Stage): Router {
  const { credentials } = services
  const router = Router()

  router.get('/', servePage(services, 'simulator.html', 'never'))

  // These give out tokens, so they answer only our own page, and not a site whose name has been pointed here.
  router.use('/api/simulator', (request, _response, next) => {
    if (!isLoopback(request.hostname))
      throw new Refusal('forbidden', 'Open the simulator at 127.0.0.1 or localhost.')
    credentials.checkSameOrigin(request)
    next()
  })

  router.post('/api/gadgets', () => {
    throw new Refusal(
      'forbidden',
      'This is the simulator, which keeps nothing. Publish to one that wavehost serve runs.',
    )
  })

  router.get('/api/simulator', async (request, response) => {
    const { after = 0 } = readQuery(request, z.object({ after: wholeNumber.optional() }))
    // A frame's network opens only for a browser that is in the wave.
    credentials.setCookie(request, response, stage.people[0]?.token ?? null, COOKIE_SECONDS)
    response.set('Cache-Control', 'no-store').json(await stage.status(after))
  })

  router.post('/api/simulator/reset', async (_request, response) => {
    await stage.reset()
    response.sendStatus(204)
  })

  router.post('/api/simulator/people', async (_request, response) => {
    await stage.addPerson()
    response.sendStatus(204)
  })

  router.patch('/api/simulator/people/:id', async (request, response) => {
    await stage.setRole(request.params.id, (await readJson(request, z.object({ role: z.enum(ROLES) }))).role)
    response.sendStatus(204)
  })

  return router
}

/** The real server, on loopback and a folder that is thrown away, with the simulator's page in place of the home page. */
export async function startSimulator(
  project: Project,
  options: Pick<ServerOptions, 'port' | 'allowedOrigins' | 'assets'>,
): Promise<{ port: number; stop(): Promise<void> }> {
  await isFolder(project)
  const data = await mkdtemp(join(tmpdir(), 'wavehost-simulator-'))
  let stopWatching: (() => Promise<void>) | undefined

  async function extraRoutes(services: Services): Promise<Router> {
    const stage = new Stage(services, project)
    await stage.reset()
    for (const _ of [1, 2]) await stage.addPerson()
    stopWatching = await watchProject(project, async () => {
      for (const line of await stage.load()) console.error(line)
    })
    return routes(services, stage)
  }

  const settings = { ...defaultSettings(), data, rateLimits: false, extraRoutes }
  const logger = pino({ base: undefined, level: 'warn' }, process.stderr)
  const server = await startServer({ ...settings, ...options, logger }).catch(async (error: unknown) => {
    await stopWatching?.()
    await rm(data, { recursive: true, force: true })
    throw error
  })
  return {
    port: server.port,
    async stop() {
      await stopWatching?.()
      await server.stop()
      await rm(data, { recursive: true, force: true })
    },
  }
}
