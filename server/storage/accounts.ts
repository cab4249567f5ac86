import { Audit } from './audit.ts'
import { Census } from './census.ts'
import { Errands } from './errands.ts'
import { Identities } from './identities.ts'
import type { Database } from './schema.ts'
import { Standings } from './standings.ts'
import { Traces } from './traces.ts'

/** Who people are at the identity provider, what admins have decided, and what admins look at. */
export class Accounts {
  readonly identities: Identities
  readonly standings: Standings
  readonly traces: Traces
  readonly census: Census
  readonly audit: Audit
  readonly errands: Errands

  constructor(database: Database) {
    this.identities = new Identities(database)
    this.standings = new Standings(database)
    this.traces = new Traces(database)
    this.census = new Census(database)
    this.audit = new Audit(database)
    this.errands = new Errands(database)
  }
}
