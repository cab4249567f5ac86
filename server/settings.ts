import type { Command } from 'commander'
import { formatAmount, LIMITS, type Limit, type Limits, MiB } from '../protocol/limits.ts'
import { ACCOUNTS } from './auth/settings.ts'
import {
  addFlags,
  parseCount,
  parseOrigins,
  parsePort,
  parseSize,
  parseSwitch,
  parseUrl,
  type Read,
  readerOf,
  type SettingGroup,
  urlWith,
} from './base/settings.ts'
import { StartupError } from './base/startup-error.ts'
import { MONITORING } from './features/monitoring/index.ts'
import { ROBOTS } from './features/robots/index.ts'
import type { ServerOptions } from './server.ts'
import type { Location } from './storage/db/location.ts'
import { LOCATION } from './storage/settings.ts'

export type Settings = Omit<ServerOptions, 'assets' | 'logger'>

const MAX_LIMIT = 1024 * MiB
const LIMIT_NAMES = Object.keys(LIMITS) as Limit[]

const SERVER: Pick<SettingGroup<unknown>, 'flags'> = {
  flags: [
    ['--redis-url <url>', 'the Redis through which those nodes tell each other of changes'],
    ['--port <number>', 'the port to listen on, or 0 for any free one (default: 3000)'],
    ['--host <address>', 'the address to listen on; 0.0.0.0 lets other devices in (default: 127.0.0.1)'],
    ['--public-url <url>', 'the address at which people reach the server through a proxy'],
    [
      '--allow-origin <origins>',
      'sites that the server may fetch from for gadgets, with commas between (default: none)',
      'list',
    ],
    ['--no-rate-limits', 'lift the limits on rates and connection counts, for load tests'],
  ],
}

export function addSettings(command: Command): Command {
  for (const group of [LOCATION, SERVER, ACCOUNTS, MONITORING, ROBOTS]) addFlags(command, group)
  for (const limit of LIMIT_NAMES) {
    const { name, unit, default: amount } = LIMITS[limit]
    command.option(`--max-${limit} <${unit}>`, `the ${name} limit (default: ${formatAmount(amount, unit)})`)
  }
  return command.addHelpText('after', '\nEach flag is also a variable: --public-url is WAVEHOST_PUBLIC_URL.')
}

export function readSettings(command: Command, environment: NodeJS.ProcessEnv): Settings {
  const settings = settingsFrom(readerOf(command, environment))
  return { ...settings, rateLimits: settings.rateLimits && command.getOptionValue('rateLimits') }
}

function settingsFrom(read: Read): Settings {
  const location = LOCATION.read(read)
  return {
    ...location,
    redisUrl: readRedisUrl(read, location),
    port: read('port', 'a number from 0 to 65535', parsePort, { aliases: ['PORT'] }) ?? 3000,
    host: read('host', 'an address', (text) => text || undefined) ?? '127.0.0.1',
    publicUrl: read(
      'public-url',
      'an http or https URL with a plain path that is not one of the server’s own, such as https://example.org/waves',
      parsePublicUrl,
    ),
    allowedOrigins: read('allow-origin', 'origins such as https://example.org, or *', parseOrigins) ?? [],
    rateLimits: !read('no-rate-limits', 'true or false', parseSwitch),
    limits: Object.fromEntries(LIMIT_NAMES.map((limit) => [limit, readLimit(read, limit)])) as Limits,
    accounts: ACCOUNTS.read(read),
    monitoring: MONITORING.read(read),
    robots: ROBOTS.read(read),
  }
}

/** Every setting at its default, for a server that a command starts for its own use. */
export function defaultSettings(): Settings {
  return settingsFrom(() => undefined)
}

function readLimit(read: Read, limit: Limit): number {
  const { unit, default: usual } = LIMITS[limit]
  // Everything but an import is held in memory.
  const max = limit === 'import' ? usual : MAX_LIMIT
  const sizes = `a size from 1 to ${limit === 'import' ? '1TiB' : '1GiB'}, such as 512KiB or 4MiB`
  const expected = unit === 'bytes' ? sizes : 'a whole number above 0'
  const parse = unit === 'bytes' ? parseSize : parseCount
  const inRange = (amount = 0): number | undefined => (amount > 0 && amount <= max ? amount : undefined)
  return read(`max-${limit}`, expected, (text) => inRange(parse(text))) ?? usual
}

function readRedisUrl(read: Read, { databaseUrl }: Location): URL | undefined {
  const url = read('redis-url', 'a URL such as redis://host:6379', urlWith(/^rediss?:\/\//), {
    isSecret: true,
  })
  if (!url || databaseUrl) return url
  throw new StartupError(
    '--redis-url is for nodes that share PostgreSQL, so add --database-url or leave it out.',
  )
}

/**
 * A proxy may or may not strip the base path, so one that begins like one of the server's own paths would be ambiguous.
 */
function parsePublicUrl(text: string): URL | undefined {
  const url = parseUrl(text)
  return url &&
    !/^\/(admin|api|assets|auth|avatars|device|g|gadgets|healthz|join|metrics|p|readyz|sdk|sync|w)(\/|$)/i.test(
      url.pathname,
    )
    ? url
    : undefined
}
