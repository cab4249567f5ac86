import { batch, signal } from '@preact/signals'
import type { LoggedDelta, SimulatorStatus } from '../../../protocol/routes/simulator.ts'
import type { Entry } from '../../../protocol/state.ts'
import { api } from '../../client/api.ts'
import { poll } from '../../client/retry.ts'

const POLL_MS = 200
const DELTAS_KEPT = 200

export const status = signal<SimulatorStatus | undefined>()
export const isStopped = signal(false)

/** What the server has saved: the state, and the latest deltas, newest first. It is read from the log. */
export const saved = signal({ state: new Map<string, Entry>(), deltas: [] as LoggedDelta[], version: 0 })

function applyStatus({ deltas, ...latest }: SimulatorStatus): void {
  const known = status.peek()
  if (JSON.stringify(known) !== JSON.stringify({ ...latest, deltas: [] }))
    status.value = { ...latest, deltas: [] }
  if (known && known.waveId !== latest.waveId) {
    saved.value = { state: new Map(), deltas: [], version: 0 }
    return
  }
  const last = deltas.at(-1)
  if (!last) return
  const { state, deltas: earlier } = saved.peek()
  for (const { author, changes } of deltas) {
    for (const [key, value] of changes) {
      if (value === null) state.delete(key)
      else state.set(key, [key, value, author])
    }
  }
  const newestFirst = deltas.filter(({ changes }) => changes.length > 0).reverse()
  saved.value = { state, deltas: [...newestFirst, ...earlier].slice(0, DELTAS_KEPT), version: last.version }
}

/** Polling continues through a restart of `wavehost dev`, whose new wave then takes the old one's place. */
export function startPolling(): void {
  poll(async () => {
    const latest = await api('GET /simulator', { query: { after: saved.peek().version } }).catch(
      () => undefined,
    )
    isStopped.value = !latest
    if (latest) batch(() => applyStatus(latest))
    return !!latest
  }, POLL_MS)
}
