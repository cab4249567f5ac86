import type { Database } from './schema.ts'

export class Robots {
  constructor(readonly database: Database) {}
}
