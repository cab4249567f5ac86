import { z } from 'zod'
import type { AuditAction, Quota, StorageReport } from '../admin.ts'
import { AUDIT_WORDS } from '../admin.ts'
import { oneLine } from '../one-line.ts'
import type { Routes } from './declaration.ts'
import { pageOf, time, wholeNumber } from './fields.ts'

const bytes = z.int().describe('In bytes.')
const amount = z.int().min(0).nullable().describe("`null` stands for the server's own quota.")
const quota = z.strictObject({ waves: amount, storage: amount }) satisfies z.ZodType<Quota>

const personEntry = z
  .object({
    id: z.string(),
    name: z.string(),
    kind: z.enum(['guest', 'signed-in', 'robot']),
    email: z.string().nullable().describe('Only one that the identity provider has verified.'),
    isAdmin: z.boolean(),
    isBlocked: z.boolean(),
    waves: z.int().describe('How many they own.'),
    storage: bytes,
    quota: z.object(quota.shape),
    createdAt: time,
  })
  .meta({ id: 'PersonEntry' })
export type PersonEntry = z.infer<typeof personEntry>

const waveEntry = z
  .object({
    id: z.string(),
    title: z.string(),
    owner: z.string().nullable().describe('The name of the owner who has been in it longest.'),
    participants: z.int(),
    versions: z.int(),
    storage: bytes.describe('Its history and attachments, in bytes.'),
    createdAt: time,
  })
  .meta({ id: 'WaveEntry' })
export type WaveEntry = z.infer<typeof waveEntry>

const packageEntry = z
  .object({
    id: z.string(),
    title: z.string(),
    uploadedBy: z
      .string()
      .nullable()
      .describe("A name, or `null` for a built-in gadget or a deleted person's."),
    instances: z.int(),
    storage: bytes,
    isBlocked: z.boolean(),
  })
  .meta({ id: 'PackageEntry' })
export type PackageEntry = z.infer<typeof packageEntry>

const auditEntry = z
  .object({
    time,
    actor: z.string().nullable().describe('`null` stands for the command line.'),
    action: z.enum(Object.keys(AUDIT_WORDS) as AuditAction[]),
    subject: z.string().nullable().describe('The id of a person, a package or a wave.'),
    actorName: z.string().nullable().describe('Their present name. The log itself holds only ids.'),
    subjectName: z.string().nullable(),
    detail: z.string().nullable(),
  })
  .meta({ id: 'AuditEntry' })
export type AuditEntry = z.infer<typeof auditEntry>

const personChange = z
  .strictObject({ isAdmin: z.boolean(), isBlocked: z.boolean(), quota: quota.partial() })
  .partial()
  .refine((change) => Object.keys(change).length === 1, 'it must hold one of isAdmin, isBlocked and quota')

const LISTING = {
  description: 'Newest first, 50 at a time. `q` narrows the list.',
  access: 'admin',
  query: z.object({ q: z.string().max(200).transform(oneLine).optional(), after: wholeNumber.optional() }),
} as const

export const ADMIN_ROUTES = {
  'GET /admin/people': { ...LISTING, id: 'listPeople', summary: 'List people', answer: pageOf(personEntry) },
  'GET /admin/waves': { ...LISTING, id: 'listWaves', summary: 'List waves', answer: pageOf(waveEntry) },
  'GET /admin/packages': {
    ...LISTING,
    id: 'listPackages',
    summary: 'List packages',
    answer: pageOf(packageEntry),
  },
  'GET /admin/audit': {
    ...LISTING,
    id: 'readTheAuditLog',
    summary: 'Read the audit log',
    description: 'Newest first, 50 at a time. `q` is ignored.',
    answer: pageOf(auditEntry),
  },
  'GET /admin/storage': {
    id: 'readWhatTakesUpSpace',
    summary: 'Read what takes up space',
    access: 'admin',
    answer: z.object({
      people: z.int(),
      waves: z.int(),
      history: bytes,
      snapshots: bytes,
      attachments: bytes,
      packages: bytes,
    }) satisfies z.ZodType<StorageReport>,
  },
  'PATCH /admin/people/:person': {
    id: 'makeAnAdminBlockOrSetAQuota',
    summary: 'Make an admin, block, or set a quota',
    description:
      "Send one of the three. In `quota`, `waves` and `storage` are numbers, or `null` for the server's own.",
    access: 'admin',
    body: personChange,
  },
  'DELETE /admin/people/:person': {
    id: 'deleteAPersonData',
    summary: "Delete a person's data",
    access: 'admin',
  },
  'DELETE /admin/waves/:wave': { id: 'deleteAnyWave', summary: 'Delete any wave', access: 'admin' },
  'PATCH /admin/packages/:package': {
    id: 'blockAPackage',
    summary: 'Block a package',
    access: 'admin',
    body: z.strictObject({ isBlocked: z.boolean() }),
  },
} as const satisfies Routes
