import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { Command } from 'commander'
import { describeStorage, type Listing, WHAT_DELETION_DOES } from '../../protocol/admin.ts'
import { MAX_NAME_LENGTH } from '../../protocol/limits.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { lineOfText } from '../../protocol/routes/fields.ts'
import { parse } from '../base/input.ts'
import {
  A_COUNT,
  A_SIZE,
  addFlags,
  parseCount,
  parseSize,
  parseUrl,
  type Read,
  readerOf,
} from '../base/settings.ts'
import { StartupError } from '../base/startup-error.ts'
import { Administration } from '../features/admin/index.ts'
import { DATABASE_FILE } from '../storage/db/sqlite.ts'
import { openStore } from '../storage/open-store.ts'
import { LOCATION } from '../storage/settings.ts'
import type { Store } from '../storage/store.ts'
import type { AdminJob } from '../storage/tables/admin/admin-jobs.ts'
import type { ListQuery } from '../storage/tables/admin/admin-stats.ts'
import { AUDIT, aligned, type Columns, PACKAGES, PEOPLE, tableOf, WAVES } from './admin-lists.ts'
import { runAdminJob } from './run-admin-job.ts'

/** The address that the server prints by default. Cookies are per host name, so `localhost` would not do. */
const USUAL_ADDRESS = 'http://127.0.0.1:3000'

interface CommandContext {
  store: Store
  admin: Administration
  read: Read
  /** Reads flags only, for per-person values that an environment variable must not supply. */
  readFlag: Read
  options: { json?: boolean; yes?: boolean }
  /** Resolves once the job, if there is one, is done. */
  awaitJob(job: AdminJob | undefined): Promise<void>
}

/** Declares a command that opens the store. `work` returns the text to print. */
function command(
  usage: string,
  description: string,
  work: (context: CommandContext, argument: string) => Promise<string>,
): Command {
  const [name, argument] = usage.split(' ')
  const self = addFlags(new Command(name).description(description), LOCATION)
  if (argument) self.argument(argument)
  return self.action(async () => {
    const read = readerOf(self, process.env)
    const location = LOCATION.read(read)
    if (!location.databaseUrl && !existsSync(join(location.data, DATABASE_FILE))) {
      const absence = `There is no Wavehost data in ${location.data}`
      if (name !== 'create') throw new StartupError(`${absence}, so name the server’s folder with --data.`)
      console.error(
        `${absence} yet, so it is being made. If the server has another folder, name that with --data.`,
      )
    }
    const store = await openStore(location, { alongside: true })
    const awaitJob: CommandContext['awaitJob'] = async (job) => job && runAdminJob(job, store, location)
    const context = {
      store,
      admin: new Administration(store, null),
      read,
      readFlag: readerOf(self, {}),
      options: self.opts(),
      awaitJob,
    }
    console.log(await work(context, self.args[0] ?? '').finally(store.close))
  })
}

function listing<Item>(
  usage: string,
  description: string,
  columns: Columns<Item>,
  list: (store: Store, query: ListQuery) => Promise<Listing<Item>>,
): Command {
  return command(usage, description, async ({ store, options }, q) => {
    const items: Item[] = []
    for (let after: number | undefined = 0; after !== undefined; ) {
      const page = await list(store, { q, after })
      items.push(...page.items)
      after = page.next
    }
    return options.json ? JSON.stringify({ items }) : tableOf(items, columns)
  }).option('--json', 'print JSON')
}

/** Declares a command about one person. Anyone can take any name, so the person is given by id or verified email. */
function aboutPerson(
  name: string,
  description: string,
  work: (context: CommandContext, id: string) => Promise<string>,
): Command {
  return command(`${name} <person>`, description, async (context, given) => {
    const ids = given.includes('@') ? await context.store.identities.withEmail(given) : [given]
    const [id] = ids
    if (ids.length > 1)
      throw new Refusal(
        'conflict',
        `Several people have that email, so give one of their ids: ${ids.join(', ')}.`,
      )
    const profile = id && (await context.store.people.profileOf(id))
    if (!profile)
      throw new Refusal(
        'missing',
        `Nobody has the id or verified email ${quote(given, 80)}. "wavehost admin people" lists them. Give the id of someone whose email the provider has not vouched for.`,
      )
    return `${quote(profile.name, MAX_NAME_LENGTH)} (${id}) ${await work(context, id)}.`
  })
}

function confirm({ options }: CommandContext, consequence: string): void {
  if (!options.yes)
    throw new StartupError(`${consequence} Nothing has been deleted yet: add --yes to go ahead.`)
}

function orDefault(parse: (text: string) => number | undefined): (text: string) => number | null | undefined {
  return (text) => (text === 'default' ? null : parse(text))
}

async function createAdmin({ store, admin, read }: CommandContext, name: string): Promise<string> {
  const base = read('public-url', 'an http or https URL', parseUrl)?.href ?? USUAL_ADDRESS
  const { id } = await store.people.create(parse(lineOfText(MAX_NAME_LENGTH), name, 'The name'))
  await admin.setAdmin(id, true)
  const { code } = await store.sessions.createFirstLink(id)
  return `Open this within ten minutes to become the new admin (${id}). It works once.\n${base.replace(/\/$/, '')}/device#${code}`
}

export function adminCommands(): Command[] {
  const commands = [
    listing(
      'people [text]',
      'list people, or those with some text in their name, email or id',
      PEOPLE,
      (store, query) => store.adminStats.people(query),
    ),
    listing('waves [text]', 'list waves', WAVES, (store, query) => store.adminStats.waves(query)),
    listing('packages [text]', 'list gadgets’ packages', PACKAGES, (store, query) =>
      store.adminStats.packages(query),
    ),
    listing('audit', 'print the audit log, newest first', AUDIT, (store, { after }) =>
      store.audit.list(after),
    ),
    command('storage', 'say how much is stored', async ({ store, options }) => {
      const report = await store.adminStats.storage()
      return options.json ? JSON.stringify(report) : aligned(describeStorage(report))
    }).option('--json', 'print JSON'),
    command(
      'create <name>',
      'make a new person who is an admin, and print a link that signs in as them',
      createAdmin,
    ).option('--public-url <url>', `the server’s address, for the link (default: ${USUAL_ADDRESS})`),
    ...[true, false].flatMap((isOn) => [
      aboutPerson(
        isOn ? 'grant' : 'revoke',
        isOn ? 'make someone an admin, by id or verified email' : 'take the admin role from someone',
        async ({ admin }, id) => {
          await admin.setAdmin(id, isOn)
          return isOn ? 'is an admin' : 'is not an admin'
        },
      ),
      aboutPerson(
        isOn ? 'block' : 'unblock',
        isOn ? 'shut someone and their robots out' : 'let someone who is blocked back in',
        async ({ admin, awaitJob }, id) => {
          await awaitJob(await admin.setBlocked(id, isOn))
          return isOn ? 'is blocked' : 'is not blocked'
        },
      ),
      command(
        `${isOn ? 'block' : 'unblock'}-package <id>`,
        isOn ? 'stop serving a package' : 'serve a blocked package again',
        async ({ admin, awaitJob }, id) => {
          await awaitJob(await admin.setPackageBlocked(id, isOn))
          return `The package ${id} is ${isOn ? 'blocked' : 'not blocked'}.`
        },
      ),
    ]),
    aboutPerson('quota', 'give someone a quota of their own', async ({ admin, readFlag }, id) => {
      await admin.setQuota(id, {
        waves: readFlag('waves', `${A_COUNT}, or default`, orDefault(parseCount)),
        storage: readFlag('storage', `${A_SIZE}, or default`, orDefault(parseSize)),
      })
      return 'has the new quota'
    })
      .option('--waves <number>', 'how many waves they may own, or default')
      .option('--storage <size>', 'how much they may upload in all, or default'),
    aboutPerson('delete', 'delete someone’s data', async (context, id) => {
      confirm(context, WHAT_DELETION_DOES)
      await context.awaitJob(await context.admin.deletePerson(id))
      return 'has been deleted'
    }).option('--yes', 'go ahead'),
    command('delete-wave <id>', 'delete a wave', async (context, id) => {
      confirm(context, 'The wave goes for good, for everyone, with its history and files.')
      await context.awaitJob(await context.admin.deleteWave(id))
      return `The wave ${id} has been deleted.`
    }).option('--yes', 'go ahead'),
  ]
  const admin = new Command('admin').description(
    'look after people, waves and packages, whether or not the server is running',
  )
  for (const each of commands) admin.addCommand(each)
  return [admin]
}
