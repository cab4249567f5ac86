import { signal } from '@preact/signals-core'
import type { Person } from '../../protocol/outline.ts'
import { loadAccess } from './access.ts'
import { ApiError, api } from './api.ts'
import { forgetCopies } from './device-store.ts'

const RETRY_MS = 2000

/** Who this browser is signed in as. */
export const identity = signal<Person | 'nobody' | 'blocked' | 'unknown' | 'unreachable'>('unknown')

/** Asks the server who we are, until it answers. */
export async function loadIdentity(): Promise<void> {
  try {
    const learning = loadAccess()
    identity.value = await api<Person>('GET', 'me').finally(() => learning)
  } catch (error) {
    if (error instanceof ApiError && error.status === 401) {
      await forgetCopies()
      identity.value = 'nobody'
    } else if (error instanceof ApiError && error.details.isBlocked) {
      await forgetCopies()
      identity.value = 'blocked'
    } else {
      if (identity.value === 'unknown') identity.value = 'unreachable'
      setTimeout(loadIdentity, RETRY_MS)
    }
  }
}

/** The answer carries a token too, which the page drops: it has the cookie, which no script can read. */
export async function signIn(path: string, body?: { name: string }): Promise<void> {
  identity.value = (await api<{ participant: Person }>('POST', path, body)).participant
  void loadAccess()
}
