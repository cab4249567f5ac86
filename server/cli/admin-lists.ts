// The admin commands' lists, as tables for a terminal.
import { AUDIT_WORDS, formatStorage } from '../../protocol/admin.ts'
import { oneLine } from '../../protocol/one-line.ts'
import type { AuditEntry, PackageEntry, PersonEntry, WaveEntry } from '../../protocol/routes/admin.ts'

type Cell = string | number | null

/**
 * Each column's heading, and the function that gives its cell. Text from users goes last, so that it cannot imitate
 * other columns.
 */
export type Columns<Item> = Record<string, (item: Item) => Cell>

export const PEOPLE: Columns<PersonEntry> = {
  ID: ({ id }) => id,
  IS: ({ kind, isAdmin, isBlocked }) =>
    [kind, isAdmin && 'admin', isBlocked && 'blocked'].filter(Boolean).join(', '),
  WAVES: ({ waves, quota }) => (quota.waves === null ? waves : `${waves} of ${quota.waves}`),
  STORAGE: ({ storage, quota }) =>
    formatStorage(storage) + (quota.storage === null ? '' : ` of ${formatStorage(quota.storage)}`),
  EMAIL: ({ email }) => email,
  NAME: ({ name }) => name,
}

export const WAVES: Columns<WaveEntry> = {
  ID: ({ id }) => id,
  PEOPLE: ({ participants }) => participants,
  VERSIONS: ({ versions }) => versions,
  STORAGE: ({ storage }) => formatStorage(storage),
  OWNER: ({ owner }) => owner,
  TITLE: ({ title }) => title,
}

export const PACKAGES: Columns<PackageEntry> = {
  ID: ({ id }) => id,
  IS: ({ isBlocked }) => (isBlocked ? 'blocked' : null),
  INSTANCES: ({ instances }) => instances,
  STORAGE: ({ storage }) => formatStorage(storage),
  UPLOADER: ({ uploadedBy }) => uploadedBy,
  TITLE: ({ title }) => title,
}

const named = (id: string | null, name: string | null): string | null =>
  name ? `${id} ${JSON.stringify(name)}` : id

export const AUDIT: Columns<AuditEntry> = {
  TIME: ({ time }) => time,
  WHO: ({ actor, actorName }) => named(actor, actorName) ?? 'the command line',
  WHAT: ({ action, subject, subjectName, detail }) =>
    [AUDIT_WORDS[action], named(subject, subjectName), detail && `(${detail})`].filter(Boolean).join(' '),
}

export function aligned(rows: Cell[][]): string {
  const texts = rows.map((row) => row.map((cell) => oneLine(String(cell ?? '-'))))
  const widths = texts[0]?.map((_, column) =>
    texts.reduce((max, row) => Math.max(max, row[column]?.length ?? 0), 0),
  )
  return texts
    .map((row) =>
      row
        .map((text, column) => text.padEnd(widths?.[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n')
}

export function tableOf<Item>(items: Item[], columns: Columns<Item>): string {
  const cells = Object.values(columns)
  return aligned([Object.keys(columns), ...items.map((item) => cells.map((cell) => cell(item)))])
}
