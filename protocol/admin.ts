// What the admin page and the admin commands show. Sizes are in bytes.
import { formatSize, MiB } from './limits.ts'

/** `null` stands for the server's own quota, which may be none. */
export interface Quota {
  waves: number | null
  storage: number | null
}

export interface Listing<Item> {
  items: Item[]
  /** The offset of the next page, if there is one. */
  next?: number
}

export interface StorageReport {
  people: number
  waves: number
  history: number
  snapshots: number
  attachments: number
  packages: number
}

export const AUDIT_WORDS = {
  'sign-in': 'signed in',
  merge: 'signed in and took over the waves of the guest',
  grant: 'made an admin of',
  revoke: 'took the admin role from',
  block: 'blocked',
  unblock: 'unblocked',
  quota: 'set the quota of',
  delete: 'deleted the data of',
  'block-package': 'blocked the package',
  'unblock-package': 'unblocked the package',
  'delete-wave': 'deleted the wave',
} as const

export type AuditAction = keyof typeof AUDIT_WORDS

export function formatStorage(bytes: number): string {
  return bytes < 1024 * MiB ? formatSize(bytes) : `${(bytes / 1024 / MiB).toFixed(1)} GiB`
}

export function describeStorage(report: StorageReport): Array<[what: string, amount: string]> {
  const { people, waves, history, snapshots, attachments, packages } = report
  return [
    ['People', people.toLocaleString('en')],
    ['Waves', waves.toLocaleString('en')],
    ['History', formatStorage(history)],
    ['Snapshots', formatStorage(snapshots)],
    ['Attachments', formatStorage(attachments)],
    ['Packages', formatStorage(packages)],
  ]
}

export const WHAT_DELETION_DOES =
  'Their name, picture, account, devices, robots, invite links, files and private state go for good, and so do their ' +
  'messages, their own keys in gadgets, and the waves that nobody else is in. What others wrote stays, as does the ' +
  'history of gadgets.'
