import type { Role } from '../../protocol/roles.ts'

export const ROLE_WORDS: Record<Role, { name: string; may: string }> = {
  viewer: { name: 'Viewer', may: 'watch' },
  contributor: { name: 'Contributor', may: 'take part' },
  editor: { name: 'Editor', may: 'take part, edit any message and add gadgets' },
  owner: { name: 'Owner', may: 'run the wave' },
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`
}

const STYLES = {
  full: { dateStyle: 'medium', timeStyle: 'short' },
  today: { timeStyle: 'short' },
  thisYear: { month: 'short', day: 'numeric' },
  earlier: { dateStyle: 'medium' },
} as const

/** Creating an `Intl.DateTimeFormat` is slow, so each is created on first use and cached. */
const formats: Partial<Record<keyof typeof STYLES, Intl.DateTimeFormat>> = {}

function format(style: keyof typeof STYLES, date: Date): string {
  formats[style] ??= new Intl.DateTimeFormat(undefined, STYLES[style])
  return formats[style].format(date)
}

export function formatTime(time: string | number): string {
  return format('full', new Date(time))
}

/** The time of day for today, the day and month for this year, and otherwise the whole date. */
export function formatShortTime(time: string | number): string {
  const then = new Date(time)
  const now = new Date()
  if (then.toDateString() === now.toDateString()) return format('today', then)
  return format(then.getFullYear() === now.getFullYear() ? 'thisYear' : 'earlier', then)
}
