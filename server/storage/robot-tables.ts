import type { SchemaModule } from 'kysely'

export type RobotTables = Record<never, never>

export async function createRobotTables(_schema: SchemaModule): Promise<void> {}
