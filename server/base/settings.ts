// How a setting is declared, and read from its flag or its variable.
import { type Command, Option } from 'commander'
import { KiB } from '../../protocol/limits.ts'
import { quote } from '../../protocol/refusal.ts'
import { withoutServiceLinks } from './service-links.ts'
import { StartupError } from './startup-error.ts'

interface ReadOptions {
  /** Other environment variables that set it. */
  aliases?: string[]
  /** Keeps a wrong value out of the message. */
  isSecret?: boolean
}

/** Returns `undefined` for a setting that is not given, and stops start-up for one that `parse` does not take. */
export type Read = <T>(
  flag: string,
  expected: string,
  parse: (text: string) => T | undefined,
  options?: ReadOptions,
) => T | undefined

/** The settings of one part of the server. */
export interface SettingGroup<Settings> {
  /** Each flag with its placeholder, as in `--port <number>`, and its help. A `list` flag may be repeated. */
  flags: Array<[flag: string, help: string, kind?: 'list']>
  read(read: Read): Settings
}

function variableFor(flag: string): string {
  return `WAVEHOST_${flag.toUpperCase().replaceAll('-', '_')}`
}

export function addFlags(command: Command, { flags }: Pick<SettingGroup<unknown>, 'flags'>): Command {
  for (const [flag, help, kind] of flags) {
    if (kind === 'list')
      command.option(flag, help, (more, earlier) => (earlier ? `${earlier},${more}` : more))
    else command.option(flag, help)
  }
  return command
}

/** The `WAVEHOST_` variables that match none of a command's flags. */
export function strayVariables({ options }: Command, environment: NodeJS.ProcessEnv): string[] {
  const known = options.map(({ long = '' }) => variableFor(long.slice(2)))
  return Object.keys(withoutServiceLinks(environment)).filter(
    (name) => name.startsWith('WAVEHOST_') && !known.includes(name),
  )
}

/** A flag overrides its variable, and an empty variable counts as unset. */
export function readerOf(command: Command, variables: NodeJS.ProcessEnv): Read {
  const environment = withoutServiceLinks(variables)
  return (flag, expected, parse, { aliases = [], isSecret = false } = {}) => {
    const given: unknown = command.getOptionValue(new Option(`--${flag}`).attributeName())
    const variable = [variableFor(flag), ...aliases].find((name) => environment[name])
    const source = typeof given === 'string' ? `--${flag}` : variable
    const text = typeof given === 'string' ? given : variable && environment[variable]
    if (text === undefined) return undefined
    const value = parse(text.trim())
    if (value !== undefined) return value
    throw new StartupError(
      `${source} must be ${expected}, and ${isSecret ? 'what it was given' : quote(text, 100)} is not.`,
    )
  }
}

export function parsePort(text: string): number | undefined {
  return /^\d+$/.test(text) && Number(text) <= 65535 ? Number(text) : undefined
}

const UNITS = ['b', 'kib', 'mib', 'gib', 'tib']

export const A_COUNT = 'a whole number'
export const A_SIZE = 'a size such as 500MiB or 2GiB'

export function parseCount(text: string): number | undefined {
  return /^\d{1,9}$/.test(text) ? Number(text) : undefined
}

export function parseSize(text: string): number | undefined {
  const [, digits, unit] = /^(\d+) ?([a-z]*)$/i.exec(text) ?? []
  const power = UNITS.indexOf(unit?.toLowerCase() || 'b')
  const size = Number(digits) * KiB ** power
  return power >= 0 && Number.isSafeInteger(size) ? size : undefined
}

export function parseSwitch(text: string): boolean | undefined {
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

export function urlWith(scheme: RegExp): (text: string) => URL | undefined {
  return (text) => (scheme.test(text) && URL.canParse(text) ? new URL(text) : undefined)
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
