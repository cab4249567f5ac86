import { signal } from '@preact/signals-core'
import type { Access } from '../../protocol/routes/people.ts'
import { api } from './api.ts'
import { LoadOrder } from './loader.ts'

/** What the server's policy lets this browser do. Until it has loaded, the page offers every action. */
export const access = signal<Access | undefined>()

const loads = new LoadOrder()

export async function loadAccess(): Promise<void> {
  const mayApply = loads.begin()
  const answer = await api('GET /access').catch(() => undefined)
  if (answer && mayApply()) access.value = answer
}
