import { Router } from 'express'
import type { Services } from '../http/services.ts'
import type { Subsystem } from '../subsystem.ts'
import type { RobotSettings } from './settings.ts'

export async function startRobots(_services: Services, _settings: RobotSettings): Promise<Subsystem> {
  return { routes: Router() }
}
