import type { Migration } from '../db/migrate.ts'
import { createTables } from './format-1/tables.ts'

/** The format's version is the length of this list. Append to it; a released migration never changes. */
export const MIGRATIONS: Migration[] = [createTables]
