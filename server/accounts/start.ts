import { Router } from 'express'
import type { Services } from '../http/services.ts'
import type { Subsystem } from '../subsystem.ts'
import type { AccountSettings } from './settings.ts'

export async function startAccounts(_services: Services, _settings: AccountSettings): Promise<Subsystem> {
  return { routes: Router() }
}
