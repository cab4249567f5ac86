// Apps can write faster than IndexedDB commits. Writes that wait are merged into one transaction, which keeps their
// order.
import { deviceDatabase } from '../../../client/device-database.ts'

const MAX_IN_FLIGHT = 4

export type ItemKey = [participantId: string, waveId: string, instanceId: string, area: string, name: string]

const waiting = new Map<string, [ItemKey, unknown]>()
const resolvers: Array<(isSaved: boolean) => void> = []
let inFlight = 0

/** Starts a transaction with all waiting writes, so that any later read sees them. */
export function flushItems(): void {
  if (resolvers.length === 0) return
  const changes = [...waiting.values()]
  const toResolve = resolvers.splice(0)
  waiting.clear()
  inFlight++
  void deviceDatabase
    .attempt((database) => {
      const { store, done } = database.transaction('appItems', 'readwrite')
      const requests = changes.map(([key, value]) =>
        value === undefined ? store.delete(key) : store.put(value, key),
      )
      // An automatic commit would wait for another turn of the event loop, which a closing page may not get.
      store.transaction.commit()
      return Promise.all([...requests, done])
    })
    .then((outcome) => {
      inFlight--
      for (const resolve of toResolve) resolve(outcome !== undefined)
      flushItems()
    })
}

/** A value of `undefined` deletes its item. Resolves with whether the changes were saved. */
export function saveItems(changes: Array<[ItemKey, unknown]>): Promise<boolean> {
  for (const change of changes) waiting.set(JSON.stringify(change[0]), change)
  const saved = new Promise<boolean>((resolve) => resolvers.push(resolve))
  if (inFlight < MAX_IN_FLIGHT) flushItems()
  return saved
}

addEventListener('beforeunload', flushItems)
addEventListener('pagehide', flushItems)
