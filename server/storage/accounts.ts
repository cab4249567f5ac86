import type { Database } from './schema/index.ts'
import { Errands } from './tables/admin/admin-jobs.ts'
import { Census } from './tables/admin/admin-stats.ts'
import { Audit } from './tables/admin/audit.ts'
import { Standings } from './tables/people/account-statuses.ts'
import { Identities } from './tables/people/identities.ts'
import { Traces } from './tables/personal-data.ts'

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
