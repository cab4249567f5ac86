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

/** Making a format takes far longer than using one, and a wave shows thousands of times. */
const FORMATS = {
  full: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' }),
  today: new Intl.DateTimeFormat(undefined, { timeStyle: 'short' }),
  thisYear: new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric' }),
  earlier: new Intl.DateTimeFormat(undefined, { dateStyle: 'medium' }),
}

export function formatTime(time: string | number): string {
  return FORMATS.full.format(new Date(time))
}

/** As little as tells it from now. */
export function formatBriefly(time: string | number): string {
  const [then, now] = [new Date(time), new Date()]
  if (then.toDateString() === now.toDateString()) return FORMATS.today.format(then)
  return FORMATS[then.getFullYear() === now.getFullYear() ? 'thisYear' : 'earlier'].format(then)
}
