import type { SchemaModule } from 'kysely'

export type AccountTables = Record<never, never>

export async function createAccountTables(_schema: SchemaModule): Promise<void> {}
