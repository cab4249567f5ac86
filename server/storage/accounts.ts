import type { Database } from './schema.ts'

export class Accounts {
  constructor(readonly database: Database) {}
}
