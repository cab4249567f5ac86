import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { Work } from '../../base/slices.ts'
import type { Id, Place } from '../document/update.ts'
import type { Batch, Resolved } from './batch.ts'

function alreadyWritten(key: string): Refusal {
  return new Refusal('forbidden', `Once written, ${quote(key)} cannot be changed or deleted.`)
}

const nameOf = ({ client, clock }: Id): string => `${client} ${clock}`

/**
 * Throws unless every write-once key keeps its first value. The same value may be written again, as a page does when it
 * got no receipt. So whichever write wins holds that value, and a write may be deleted only if this update replaces it.
 */
export function* checkWrittenOnce(
  { writes, deletions }: Pick<Resolved, 'writes' | 'deletions'>,
  batch: Batch,
  isOnce: (place: Place) => boolean,
): Work {
  const firstValues = new Map<string, unknown>()
  const replaced = new Set<string>()
  for (const { place, content, origin } of writes) {
    yield
    if (!place || !isOnce(place)) continue
    const value = content.kind === 'value' ? content.value : null
    const name = `${place.root} ${place.key}`
    const latest = batch.latestAt(place)
    if (!firstValues.has(name)) firstValues.set(name, latest ? batch.find(latest).value : value)
    if (value === null || value !== firstValues.get(name)) throw alreadyWritten(place.key)
    if (origin) replaced.add(nameOf(origin))
  }
  for (const deletion of deletions) {
    yield
    if (!isOnce(deletion.place)) continue
    if (deletion.length > 1 || !replaced.has(nameOf(deletion))) throw alreadyWritten(deletion.place.key)
  }
}
