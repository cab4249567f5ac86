import { sql } from 'kysely'
import { newId } from '../base/ids.ts'
import { Turns } from '../base/keyed-mutex.ts'
import { Accounts } from './accounts.ts'
import { holdLock, transact, tryLocks } from './db/dialect.ts'
import type { Database } from './schema/index.ts'
import { Galleries } from './tables/gadgets/galleries.ts'
import { Instances } from './tables/gadgets/instances.ts'
import { Packages } from './tables/gadgets/packages.ts'
import { PrivateStates } from './tables/gadgets/private-states.ts'
import { Activities } from './tables/inbox/activities.ts'
import { Inboxes } from './tables/inbox/inboxes.ts'
import { Log } from './tables/log/log.ts'
import { Past } from './tables/log/post-log.ts'
import { People } from './tables/people/people.ts'
import { Sessions } from './tables/people/sessions.ts'
import { Robots } from './tables/robots/robots.ts'
import { Texts } from './tables/search/search-texts.ts'
import { Attachments } from './tables/waves/attachments.ts'
import { Invites } from './tables/waves/invites.ts'
import { Publications } from './tables/waves/publications.ts'
import { Waves } from './tables/waves/waves.ts'

/** All that the server keeps. No query stands outside this folder. */
export interface Store {
  /** Tells this installation from others, for as long as its data lives. */
  serverId: string
  people: People
  accounts: Accounts
  robots: Robots
  sessions: Sessions
  waves: Waves
  invites: Invites
  instances: Instances
  packages: Packages
  galleries: Galleries
  log: Log
  past: Past
  activities: Activities
  inboxes: Inboxes
  texts: Texts
  attachments: Attachments
  publications: Publications
  privateStates: PrivateStates
  /** Whether other processes may be writing to it too. */
  isShared: boolean
  /** Does work in one transaction, while no other node does any under this name. It must use the store that it is given. */
  inTurn<Result>(name: string | undefined, work: (store: Store) => Promise<Result>): Promise<Result>
  /** Within a turn, takes those of these names that are free, and returns them. */
  tryLocks(names: string[]): Promise<Set<string>>
  /** For work that takes several transactions. All work under one name takes turns, on this node and on the others. */
  exclusively<Result>(name: string, work: () => Promise<Result>): Promise<Result>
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

/** `locks` is a second way into a database that other nodes share. */
export async function createStore(database: Database, locks?: Database): Promise<Store> {
  return storeOn(database, await serverIdOf(database), new Turns(), locks)
}

function storeOn(database: Database, serverId: string, turns: Turns, locks: Database | undefined): Store {
  return {
    serverId,
    people: new People(database),
    accounts: new Accounts(database),
    robots: new Robots(database),
    sessions: new Sessions(database),
    waves: new Waves(database),
    invites: new Invites(database),
    instances: new Instances(database),
    packages: new Packages(database),
    galleries: new Galleries(database),
    log: new Log(database),
    past: new Past(database),
    activities: new Activities(database),
    inboxes: new Inboxes(database),
    texts: new Texts(database),
    attachments: new Attachments(database),
    publications: new Publications(database),
    privateStates: new PrivateStates(database),
    isShared: locks !== undefined,
    inTurn: (name, work) =>
      transact(database, name, (transaction) => work(storeOn(transaction, serverId, turns, locks))),
    tryLocks: (names) => tryLocks(database, names),
    exclusively: (name, work) => turns.take(name, locks ? () => holdLock(locks, name, work) : work),
    ping: async () => void (await sql`select 1`.execute(database)),
    close: async () => void (await Promise.all([database.destroy(), locks?.destroy()])),
  }
}
