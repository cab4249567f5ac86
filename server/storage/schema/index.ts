import type { Kysely } from 'kysely'
import { ADMIN_TABLES } from './admin.ts'
import { GADGET_TABLES } from './gadgets.ts'
import { INBOX_TABLES } from './inbox.ts'
import { LOG_TABLES } from './log.ts'
import { PEOPLE_TABLES } from './people.ts'
import { ROBOT_TABLES } from './robots.ts'
import { WAVE_TABLES } from './waves.ts'

/** Every table, as the newest migration leaves it. A test compares this with the real database. */
export const TABLES = {
  ...PEOPLE_TABLES,
  ...WAVE_TABLES,
  ...LOG_TABLES,
  ...GADGET_TABLES,
  ...INBOX_TABLES,
  ...ROBOT_TABLES,
  ...ADMIN_TABLES,
}

export type Schema = { [Name in keyof typeof TABLES]: NonNullable<(typeof TABLES)[Name]['row']> }

export type Database = Kysely<Schema>
