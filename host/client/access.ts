import { signal } from '@preact/signals-core'
import type { Access } from '../../protocol/api.ts'
import { api } from './api.ts'
import { LoadOrder } from './loader.ts'

/** What the server lets this browser do. Until it has said, the page offers everything and shows refusals as they come. */
export const access = signal<Access | undefined>()

const loads = new LoadOrder()

export async function loadAccess(): Promise<void> {
  const mayApply = loads.begin()
  const answer = await api<Access>('GET', 'access').catch(() => undefined)
  if (answer && mayApply()) access.value = answer
}
