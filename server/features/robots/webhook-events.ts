import { MiB } from '../../../protocol/limits.ts'
import type { Happening } from '../../storage/tables/robots/webhook-events.ts'
import type { WeighedHeading } from '../../storage/tables/robots/webhooks.ts'

/** Changes stop gathering into one event once they weigh this much, which bounds its size. */
const HEAVIEST_RUN = MiB

/**
 * What a robot is to hear of a stretch of the log, by rising version. A run of changes to one post becomes one happening.
 * The robot's own entries are left out, and end a run, so that no happening spans one.
 */
export function summarize(stretch: WeighedHeading[], robotId: string): Happening[] {
  const happenings: Happening[] = []
  const runs = new Map<string, { happening: Happening; weight: number }>()
  for (const { action, subject, version, author, time, weight } of stretch) {
    if (action === 'move' || action === 'repackage') continue
    const run = runs.get(subject)
    runs.delete(subject)
    if (author === robotId) continue
    if (action === 'change' && run && run.weight + weight <= HEAVIEST_RUN) {
      const { happening } = run
      Object.assign(happening, { version, time, authors: [...new Set([...happening.authors, author])] })
      runs.set(subject, { happening, weight: run.weight + weight })
      continue
    }
    const happening = { occasion: action, subject, firstVersion: version, version, authors: [author], time }
    happenings.push(happening)
    if (action === 'change') runs.set(subject, { happening, weight })
  }
  return happenings.sort((a, b) => a.version - b.version)
}
