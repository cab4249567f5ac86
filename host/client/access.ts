import { signal } from '@preact/signals-core'
import type { Access } from '../../protocol/api.ts'
import { api } from './api.ts'

/** What the server lets this browser do. Until it has said, the page offers everything and shows refusals as they come. */
export const access = signal<Access | undefined>()

let asked = 0

export async function loadAccess(): Promise<void> {
  const turn = ++asked
  const answer = await api<Access>('GET', 'access').catch(() => undefined)
  if (answer && turn === asked) access.value = answer
}
