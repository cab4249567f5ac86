import { MiB } from '../../../protocol/limits.ts'
import type { WebhookEvent } from '../../storage/tables/robots/webhook-events.ts'
import type { SizedEntryHeader } from '../../storage/tables/robots/webhooks.ts'

/** A run of changes is split into events at this size. */
const MAX_EVENT_BYTES = MiB

/**
 * Turns log entries into a robot's events, in version order. A run of changes to one post becomes one event. The
 * robot's own entries are left out and end a run, so that no event includes them.
 */
export function summarize(entries: SizedEntryHeader[], robotId: string): WebhookEvent[] {
  const events: WebhookEvent[] = []
  const runs = new Map<string, { event: WebhookEvent; weight: number }>()
  for (const { action, subject, version, author, time, weight } of entries) {
    if (action === 'move' || action === 'repackage') continue
    const run = runs.get(subject)
    runs.delete(subject)
    if (author === robotId) continue
    if (action === 'change' && run && run.weight + weight <= MAX_EVENT_BYTES) {
      const { event } = run
      Object.assign(event, { version, time, authors: [...new Set([...event.authors, author])] })
      runs.set(subject, { event, weight: run.weight + weight })
      continue
    }
    const event = { occasion: action, subject, firstVersion: version, version, authors: [author], time }
    events.push(event)
    if (action === 'change') runs.set(subject, { event, weight })
  }
  return events.sort((a, b) => a.version - b.version)
}
