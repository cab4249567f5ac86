import { sql } from 'kysely'
import { newId } from '../base/ids.ts'
import { KeyedMutex } from '../base/keyed-mutex.ts'
import { holdLock, transact, tryLocks } from './db/dialect.ts'
import type { Database } from './schema/index.ts'
import { AdminJobs } from './tables/admin/admin-jobs.ts'
import { AdminStats } from './tables/admin/admin-stats.ts'
import { Audit } from './tables/admin/audit.ts'
import { Galleries } from './tables/gadgets/galleries.ts'
import { Instances } from './tables/gadgets/instances.ts'
import { Packages } from './tables/gadgets/packages.ts'
import { PrivateStates } from './tables/gadgets/private-states.ts'
import { Activities } from './tables/inbox/activities.ts'
import { Inboxes } from './tables/inbox/inboxes.ts'
import { Log } from './tables/log/log.ts'
import { PostLog } from './tables/log/post-log.ts'
import { AccountStatuses } from './tables/people/account-statuses.ts'
import { Identities } from './tables/people/identities.ts'
import { People } from './tables/people/people.ts'
import { Sessions } from './tables/people/sessions.ts'
import { PersonalData } from './tables/personal-data.ts'
import { Robots } from './tables/robots/robots.ts'
import { SearchTexts } from './tables/search/search-texts.ts'
import { Attachments } from './tables/waves/attachments.ts'
import { Invites } from './tables/waves/invites.ts'
import { Publications } from './tables/waves/publications.ts'
import { Waves } from './tables/waves/waves.ts'

function tablesOn(database: Database) {
  return {
    people: new People(database),
    sessions: new Sessions(database),
    identities: new Identities(database),
    accountStatuses: new AccountStatuses(database),
    personalData: new PersonalData(database),
    waves: new Waves(database),
    invites: new Invites(database),
    attachments: new Attachments(database),
    publications: new Publications(database),
    log: new Log(database),
    postLog: new PostLog(database),
    packages: new Packages(database),
    galleries: new Galleries(database),
    instances: new Instances(database),
    privateStates: new PrivateStates(database),
    activities: new Activities(database),
    inboxes: new Inboxes(database),
    searchTexts: new SearchTexts(database),
    robots: new Robots(database),
    audit: new Audit(database),
    adminJobs: new AdminJobs(database),
    adminStats: new AdminStats(database),
  }
}

/** Everything that the server stores. All queries are in this folder. */
export interface Store extends ReturnType<typeof tablesOn> {
  /** Identifies this installation for as long as its data lives. */
  serverId: string
  /** Whether other processes may be writing to the database too. */
  isShared: boolean
  /**
   * Runs `work` in one transaction, or in the one that is already open. Transactions that name the same lock run one
   * at a time across all nodes. `work` must use the store that it is given: SQLite has one connection, and a query on
   * the outer store would wait for it for ever.
   */
  transaction<Result>(lock: string | undefined, work: (store: Store) => Promise<Result>): Promise<Result>
  /** Inside a transaction, takes those of the locks that are free, and returns them. */
  tryLocks(locks: string[]): Promise<Set<string>>
  /** Holds a lock, across all nodes, around work that takes several transactions. */
  exclusively<Result>(lock: string, work: () => Promise<Result>): Promise<Result>
  /** Rejects if the database does not answer. */
  ping(): Promise<void>
  close(): Promise<void>
}

async function serverIdOf(database: Database): Promise<string> {
  const name = 'server_id'
  return transact(database, name, async (transaction) => {
    const known = await transaction
      .selectFrom('settings')
      .select('value')
      .where('name', '=', name)
      .executeTakeFirst()
    const value = known?.value ?? newId()
    if (!known) await transaction.insertInto('settings').values({ name, value }).execute()
    return value
  })
}

/** `lockPool` is a second pool of connections to a database that other nodes share, used only to hold locks. */
export async function createStore(database: Database, lockPool?: Database): Promise<Store> {
  const serverId = await serverIdOf(database)
  const mutex = new KeyedMutex()
  const storeOn = (connection: Database): Store => ({
    ...tablesOn(connection),
    serverId,
    isShared: lockPool !== undefined,
    transaction: (lock, work) => transact(connection, lock, (transaction) => work(storeOn(transaction))),
    tryLocks: (locks) => tryLocks(connection, locks),
    exclusively: (lock, work) => mutex.run(lock, lockPool ? () => holdLock(lockPool, lock, work) : work),
    ping: async () => void (await sql`select 1`.execute(connection)),
    close: async () => void (await Promise.all([database.destroy(), lockPool?.destroy()])),
  })
  return storeOn(database)
}
