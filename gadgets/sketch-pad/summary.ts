import type { Gadget } from 'wavehost/sdk'
import type { Drawing } from './drawing.ts'

const MAX_NAMES = 3
const AND = new Intl.ListFormat('en')

/** The drawing in a sentence, for those who cannot see it. */
export function summaryOf({ participants, locale }: Gadget, { strokes, counts }: Drawing): string {
  if (strokes.size === 0) return 'Nothing has been drawn.'
  const names = participants
    .filter(({ id }) => counts.has(id))
    .slice(0, MAX_NAMES)
    .map(({ name }) => name)
  const rest = counts.size - names.length
  if (rest > 0 && names.length === 0) names.push(rest === 1 ? 'someone who has left' : 'people who have left')
  else if (rest > 0) names.push(rest === 1 ? 'one other' : `${rest} others`)
  return `${strokes.size === 1 ? '1 stroke' : `${strokes.size.toLocaleString(locale)} strokes`} by ${AND.format(names)}.`
}
