import { Router } from 'express'
import type { Services } from '../http/services.ts'
import type { Subsystem } from '../subsystem.ts'
import type { OperationSettings } from './settings.ts'

export async function startOperations(_services: Services, _settings: OperationSettings): Promise<Subsystem> {
  return {
    routes: Router().get('/healthz', (_request, response) => {
      response.set('Cache-Control', 'no-store').json({ status: 'ok' })
    }),
  }
}
