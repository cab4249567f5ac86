// How a setting is declared, and read from its flag or its variable.
import { type Command, Option } from 'commander'
import { quote } from '../../protocol/refusal.ts'
import { StartupError } from '../startup-error.ts'

interface ReadOptions {
  /** Other variables that stand for it. */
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
  /** Each flag with its placeholder, as in `--port <number>`, and its help. */
  flags: Array<[flag: string, help: string]>
  read(read: Read): Settings
}

export function variableFor(flag: string): string {
  return `WAVEHOST_${flag.toUpperCase().replaceAll('-', '_')}`
}

export function addFlags(command: Command, { flags }: SettingGroup<unknown>): Command {
  for (const [flag, help] of flags) command.option(flag, help)
  return command
}

/** A flag counts before its variable, and an empty variable counts as unset. */
export function readerOf(command: Command, environment: NodeJS.ProcessEnv): Read {
  return (flag, expected, parse, { aliases = [], isSecret = false } = {}) => {
    const given: unknown = command.getOptionValue(new Option(`--${flag}`).attributeName())
    const variable = [variableFor(flag), ...aliases].find((name) => environment[name])
    const [source, text] =
      typeof given === 'string' ? [`--${flag}`, given] : [variable, variable && environment[variable]]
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
