import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Router } from 'express'
import { pino } from 'pino'
import { Refusal } from '../../protocol/refusal.ts'
import { SIMULATOR_ROUTES } from '../../protocol/routes/simulator.ts'
import { isLoopback } from '../auth/site.ts'
import type { Feature } from '../http/feature.ts'
import { servePage } from '../http/page.ts'
import { implement } from '../http/route.ts'
import type { ExtraFeatureParts } from '../server.ts'
import { type ServerOptions, startServer } from '../server.ts'
import { defaultSettings } from '../settings.ts'
import { releaseClosedFiles } from '../storage/db/libsql.ts'
import { isFolder, type Project } from './project.ts'
import { SimulatedWave } from './simulated-wave.ts'
import { watchProject } from './watch.ts'

/** Each run's cookie has a new name, so they are short-lived to keep old ones from piling up. */
const COOKIE_SECONDS = 600

function simulatorFeature(parts: ExtraFeatureParts, wave: SimulatedWave): Feature {
  const { credentials } = parts
  const router = Router()
  router.get('/', servePage(parts, 'simulator.html', 'never'))
  // These routes give out tokens, so they answer only our own page. The name is checked against DNS rebinding.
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

  const routes = implement(SIMULATOR_ROUTES, {
    'GET /simulator': ({ query, request, response }) => {
      // A frame's network opens only for a browser whose cookie is that of someone in the wave.
      credentials.setCookie(request, response, wave.people[0]?.token ?? null, COOKIE_SECONDS)
      return wave.status(query.after ?? 0)
    },

    'POST /simulator/reset': () => wave.reset(),

    'POST /simulator/people': () => wave.addPerson(),

    'PATCH /simulator/people/:id': ({ params, body }) => wave.setRole(params.id, body.role),
  })
  return { router, routes }
}

/** The real server, on loopback and a folder that is thrown away, with the simulator's page in place of the home page. */
export async function startSimulator(
  project: Project,
  options: Pick<ServerOptions, 'port' | 'allowedOrigins' | 'assets'>,
): Promise<{ port: number; stop(): Promise<void> }> {
  await isFolder(project)
  const data = await mkdtemp(join(tmpdir(), 'wavehost-simulator-'))
  let stopWatching: (() => Promise<void>) | undefined

  async function extraFeature(parts: ExtraFeatureParts): Promise<Feature> {
    const wave = new SimulatedWave(parts, project)
    await wave.reset()
    for (const _ of [1, 2]) await wave.addPerson()
    stopWatching = await watchProject(project, async () => {
      for (const line of await wave.load()) console.error(line)
    })
    return simulatorFeature(parts, wave)
  }

  const settings = { ...defaultSettings(), data, rateLimits: false, extraFeature }
  const logger = pino({ base: undefined, level: 'warn' }, process.stderr)
  const server = await startServer({ ...settings, ...options, logger }).catch(async (error: unknown) => {
    await stopWatching?.()
    await removeData(data)
    throw error
  })
  return {
    port: server.port,
    async stop() {
      await stopWatching?.()
      await server.stop()
      await removeData(data)
    },
  }
}

async function removeData(folder: string): Promise<void> {
  await releaseClosedFiles()
  await rm(folder, { recursive: true, force: true })
}
