import { newId } from '../ids.ts'
import { Activities } from './activities.ts'
import { Attachments } from './attachments.ts'
import { Galleries } from './galleries.ts'
import { Inboxes } from './inboxes.ts'
import { Instances } from './instances.ts'
import { Invites } from './invites.ts'
import { Log } from './log.ts'
import { Packages } from './packages.ts'
import { Past } from './past.ts'
import { People } from './people.ts'
import { PrivateStates } from './private-states.ts'
import { Publications } from './publications.ts'
import type { Database } from './schema.ts'
import { Sessions } from './sessions.ts'
import { Texts } from './texts.ts'
import { Waves } from './waves.ts'

/** All that the server keeps. No query stands outside this folder. */
export interface Store {
  /** Tells this installation from others, for as long as its data lives. */
  serverId: string
  people: People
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
  close(): Promise<void>
}

async function serverIdOf(database: Database): Promise<string> {
  const name = 'server_id'
  const known = await database
    .selectFrom('settings')
    .select('value')
    .where('name', '=', name)
    .executeTakeFirst()
  if (known) return known.value
  const value = newId()
  await database.insertInto('settings').values({ name, value }).execute()
  return value
}

export async function createStore(database: Database): Promise<Store> {
  return {
    serverId: await serverIdOf(database),
    people: new People(database),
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
    close: () => database.destroy(),
  }
}
