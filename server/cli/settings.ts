import type { Command } from 'commander'
import { formatAmount, KiB, LIMITS, type Limit, type Limits, MiB } from '../../protocol/limits.ts'
import { ACCOUNTS } from '../accounts/settings.ts'
import { OPERATIONS } from '../operations/settings.ts'
import { ROBOTS } from '../robots/settings.ts'
import type { ServerOptions } from '../server.ts'
import { LOCATION } from './location.ts'
import { addFlags, parseOrigins, parsePort, parseSwitch, parseUrl, type Read, readerOf } from './reading.ts'

export type Settings = Omit<ServerOptions, 'assets' | 'logger'>

const UNITS: Record<string, number> = { '': 1, b: 1, kib: KiB, mib: MiB, gib: 1024 * MiB }
const MAX_AMOUNT = 1024 * MiB
const LIMIT_NAMES = Object.keys(LIMITS) as Limit[]

export function addSettings(command: Command): Command {
  command
    .option('--port <number>', 'the port to listen on, or 0 for any free one (default: 3000)')
    .option(
      '--host <address>',
      'the address to listen on; 0.0.0.0 lets other devices in (default: 127.0.0.1)',
    )
    .option('--public-url <url>', 'the address at which people reach the server through a proxy')
    .option(
      '--allow-origin <origins>',
      'sites that the server may fetch from for gadgets, with commas between (default: none)',
      (more, earlier) => (earlier ? `${earlier},${more}` : more),
    )
    .option('--no-rate-limits', 'lift the limits on rates and connection counts, for load tests')
  for (const group of [LOCATION, ACCOUNTS, OPERATIONS, ROBOTS]) addFlags(command, group)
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

export function settingsFrom(read: Read): Settings {
  const limits = LIMIT_NAMES.map((limit) => {
    const expected =
      LIMITS[limit].unit === 'bytes' ? 'a size up to 1GiB, such as 512KiB or 4MiB' : 'a whole number'
    return [limit, read(`max-${limit}`, expected, parseAmount) ?? LIMITS[limit].default]
  })
  return {
    ...LOCATION.read(read),
    port: read('port', 'a number from 0 to 65535', parsePort, { aliases: ['PORT'] }) ?? 3000,
    host: read('host', 'an address', (text) => text || undefined) ?? '127.0.0.1',
    publicUrl: read(
      'public-url',
      'an http or https URL with a plain path that is not one of the server’s own, such as https://example.org/waves',
      parsePublicUrl,
    ),
    allowedOrigins: read('allow-origin', 'origins such as https://example.org, or *', parseOrigins) ?? [],
    rateLimits: !read('no-rate-limits', 'true or false', parseSwitch),
    limits: Object.fromEntries(limits) as Limits,
    accounts: ACCOUNTS.read(read),
    operations: OPERATIONS.read(read),
    robots: ROBOTS.read(read),
  }
}

/** Every setting at its default, for a server that a command starts for its own use. */
export function defaultSettings(): Settings {
  return settingsFrom(() => undefined)
}

function parseAmount(text: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+) ?([a-z]*)$/i.exec(text) ?? []
  const amount = Number(digits) * Number(UNITS[unit.toLowerCase()])
  return amount > 0 && amount <= MAX_AMOUNT ? amount : undefined
}

/** A proxy may strip the path or not, so under one of our own a request could be read in two ways. */
function parsePublicUrl(text: string): URL | undefined {
  const url = parseUrl(text)
  return url &&
    !/^\/(admin|api|assets|auth|avatars|device|g|gadgets|healthz|join|metrics|p|readyz|sdk|sync|w)(\/|$)/i.test(
      url.pathname,
    )
    ? url
    : undefined
}
