import type { Role } from '../../protocol/roles.ts'

export const ROLE_WORDS: Record<Role, { name: string; may: string }> = {
  viewer: { name: 'Viewer', may: 'watch' },
  contributor: { name: 'Contributor', may: 'take part' },
  editor: { name: 'Editor', may: 'take part and add gadgets' },
  owner: { name: 'Owner', may: 'run the wave' },
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`
}

export function formatTime(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })
}
