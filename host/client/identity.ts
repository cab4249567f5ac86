import { signal } from '@preact/signals-core'
import type { Person } from '../../protocol/outline.ts'
import { loadAccess } from './access.ts'
import { ApiError, api } from './api.ts'
import { forgetCopies } from './device-store.ts'
import { LoadOrder } from './loader.ts'
import { Retry } from './retry.ts'

/** Who this browser is signed in as. */
export const identity = signal<Person | 'nobody' | 'blocked' | 'unknown' | 'unreachable'>('unknown')

const loads = new LoadOrder()
const retry = new Retry(loadIdentity)

/** Asks the server who this browser is signed in as, and keeps trying in the background until it answers. */
export async function loadIdentity(): Promise<void> {
  const mayApply = loads.begin()
  try {
    const loadingAccess = loadAccess()
    const person = await api('GET /me').finally(() => loadingAccess)
    if (!mayApply()) return
    retry.reset()
    identity.value = person
  } catch (error) {
    if (!mayApply()) return
    if (error instanceof ApiError && (error.status === 401 || error.details.isBlocked)) {
      retry.reset()
      await forgetCopies()
      if (mayApply()) identity.value = error.status === 401 ? 'nobody' : 'blocked'
    } else {
      if (identity.value === 'unknown') identity.value = 'unreachable'
      retry.schedule()
    }
  }
}

/** Waits for a call that starts a session. Its token is dropped: the page uses the cookie, which no script can read. */
export async function signIn(call: Promise<{ participant: Person }>): Promise<void> {
  const { participant } = await call
  // Loads that are under way were sent with the old cookie.
  loads.discardPending()
  identity.value = participant
  void loadAccess()
}
