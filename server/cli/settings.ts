import { resolve } from 'node:path'
import { type Command, Option } from 'commander'
import { formatAmount, KiB, LIMITS, type Limit, type Limits, MiB } from '../../protocol/limits.ts'
import { quote } from '../../protocol/refusal.ts'
import type { ServerOptions } from '../server.ts'
import { StartupError } from '../startup-error.ts'

export type Settings = Pick<
  ServerOptions,
  'port' | 'host' | 'data' | 'publicUrl' | 'allowedOrigins' | 'rateLimits' | 'limits'
>

const UNITS: Record<string, number> = { '': 1, b: 1, kib: KiB, mib: MiB, gib: 1024 * MiB }
const MAX_AMOUNT = 1024 * MiB
const LIMIT_NAMES = Object.keys(LIMITS) as Limit[]

function variableFor(flag: string): string {
  return `WAVEHOST_${flag.toUpperCase().replaceAll('-', '_')}`
}

export function addSettings(command: Command): Command {
  command
    .option('--port <number>', 'the port to listen on, or 0 for any free one (default: 3000)')
    .option(
      '--host <address>',
      'the address to listen on; 0.0.0.0 lets other devices in (default: 127.0.0.1)',
    )
    .option('--data <folder>', 'where everything is kept (default: ./data)')
    .option('--public-url <url>', 'the address at which people reach the server through a proxy')
    .option(
      '--allow-origin <origins>',
      'sites that the server may fetch from for gadgets, with commas between (default: none)',
      (more, earlier) => (earlier ? `${earlier},${more}` : more),
    )
    .option('--no-rate-limits', 'lift the limits on rates and connection counts, for load tests')
    .addOption(new Option('--database-url <url>').hideHelp())
    .addOption(new Option('--redis-url <url>').hideHelp())
  for (const limit of LIMIT_NAMES) {
    const { name, unit, default: amount } = LIMITS[limit]
    command.option(`--max-${limit} <${unit}>`, `the ${name} limit (default: ${formatAmount(amount, unit)})`)
  }
  return command.addHelpText('after', '\nEach flag is also a variable: --public-url is WAVEHOST_PUBLIC_URL.')
}

/** A flag counts before its variable, and an empty variable counts as unset. */
export function readSettings(command: Command, environment: NodeJS.ProcessEnv): Settings {
  function read<T>(
    flag: string,
    expected: string,
    parse: (text: string) => T | undefined,
    ...aliases: string[]
  ): T | undefined {
    const given: unknown = command.getOptionValue(new Option(`--${flag}`).attributeName())
    const variable = [variableFor(flag), ...aliases].find((name) => environment[name])
    const [source, text] =
      typeof given === 'string' ? [`--${flag}`, given] : [variable, variable && environment[variable]]
    if (text === undefined) return undefined
    const value = parse(text.trim())
    if (value === undefined)
      throw new StartupError(`${source} must be ${expected}, and ${quote(text, 100)} is not.`)
    return value
  }

  // Starting on SQLite regardless would put the data where its owner does not expect it.
  for (const flag of ['database-url', 'redis-url']) {
    if (!read(flag, 'a URL', String)) continue
    throw new StartupError(`This version runs as one process on SQLite, so leave out --${flag}.`)
  }

  const limits = LIMIT_NAMES.map((limit) => {
    const expected =
      LIMITS[limit].unit === 'bytes' ? 'a size up to 1GiB, such as 512KiB or 4MiB' : 'a whole number'
    return [limit, read(`max-${limit}`, expected, parseAmount) ?? LIMITS[limit].default]
  })
  return {
    port: read('port', 'a number from 0 to 65535', parsePort, 'PORT') ?? 3000,
    host: read('host', 'an address', (text) => text || undefined) ?? '127.0.0.1',
    data: resolve(read('data', 'a folder', (text) => text || undefined) ?? 'data'),
    publicUrl: read(
      'public-url',
      'an http or https URL with a plain path that is not one of the server’s own, such as https://example.org/waves',
      parsePublicUrl,
    ),
    allowedOrigins: read('allow-origin', 'origins such as https://example.org, or *', parseOrigins) ?? [],
    rateLimits: command.getOptionValue('rateLimits') && !read('no-rate-limits', 'true or false', parseSwitch),
    limits: Object.fromEntries(limits) as Limits,
  }
}

export function parsePort(text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) <= 65535 ? Number(text) : undefined
}

function parseAmount(text: string): number | undefined {
  const [, digits, unit = ''] = /^(\d+) ?([a-z]*)$/i.exec(text) ?? []
  const amount = Number(digits) * Number(UNITS[unit.toLowerCase()])
  return amount > 0 && amount <= MAX_AMOUNT ? amount : undefined
}

function parseSwitch(text: string): boolean | undefined {
  if (/^(1|true|yes|on)$/i.test(text)) return true
  return /^(0|false|no|off)$/i.test(text) ? false : undefined
}

/** The path goes into markup, a cookie and policies, so it is kept to characters that need no escaping. */
export function parseUrl(text: string): URL | undefined {
  if (!URL.canParse(text)) return undefined
  const url = new URL(text)
  const isPlain = url.href === url.origin + url.pathname && /^(\/[\w.~-]+)*\/?$/.test(url.pathname)
  return isPlain && /^https?:$/.test(url.protocol) ? url : undefined
}

export function parseOrigins(text: string): string[] | undefined {
  const origins = text
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((item) => {
      const url = parseUrl(item)
      return item === '*' ? item : url?.pathname === '/' && !url.host.includes('*') && url.origin
    })
  return origins.every((origin) => typeof origin === 'string') ? origins : undefined
}

/** A proxy may strip the path or not, so under one of our own a request could be read in two ways. */
function parsePublicUrl(text: string): URL | undefined {
  const url = parseUrl(text)
  return url &&
    !/^\/(api|assets|avatars|device|g|gadgets|healthz|join|p|sdk|sync|w)(\/|$)/i.test(url.pathname)
    ? url
    : undefined
}
