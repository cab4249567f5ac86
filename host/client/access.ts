import { signal } from '@preact/signals'
import { useEffect } from 'preact/hooks'
import type { Access, Deed } from '../../protocol/api.ts'
import { api } from './api.ts'

/** What the server lets this browser do. Until it has said, the page offers everything and shows refusals as they come. */
export const access = signal<Access | undefined>()

let asked = 0

export async function loadAccess(): Promise<void> {
  const turn = ++asked
  const answer = await api<Access>('GET', 'access').catch(() => undefined)
  if (answer && turn === asked) access.value = answer
}

/** Why this person may not do something, if they may not. An invitation can change that, so a refusal is asked again. */
export function usePolicyRefusal(deed: Deed): string | undefined {
  useEffect(() => void (access.peek()?.refusals[deed] && loadAccess()), [])
  return access.value?.refusals[deed]
}
