// What the admin page and the admin commands show. Times are ISO 8601, and sizes are bytes.
import { formatSize, MiB } from './limits.ts'

/** `null` stands for the server's own quota, which may be none. */
export interface Quota {
  waves: number | null
  storage: number | null
}

export interface Listing<Item, Next = number> {
  items: Item[]
  /** Where the following items begin, if there are any: a count in the database, and a path over HTTP. */
  next?: Next
}

export interface PersonEntry {
  id: string
  name: string
  kind: 'guest' | 'signed-in' | 'robot'
  /** Only one that the identity provider has verified. */
  email: string | null
  isAdmin: boolean
  isBlocked: boolean
  /** How many they own. */
  waves: number
  storage: number
  quota: Quota
  createdAt: string
}

export interface WaveEntry {
  id: string
  title: string
  /** The name of the owner who has been in it longest. */
  owner: string | null
  participants: number
  versions: number
  /** Its history and attachments. */
  storage: number
  createdAt: string
}

export interface PackageEntry {
  id: string
  title: string
  /** A name, or `null` for a built-in gadget and for a deleted person's. */
  uploadedBy: string | null
  instances: number
  storage: number
  isBlocked: boolean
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

export interface AuditEntry {
  time: string
  /** `null` stands for the command line. */
  actor: string | null
  action: AuditAction
  /** The id of a person, a package or a wave. */
  subject: string | null
  /** The present names of those who are people. The log itself holds only ids. */
  actorName: string | null
  subjectName: string | null
  detail: string | null
}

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
