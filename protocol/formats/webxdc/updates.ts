// How a webxdc app's updates are stored in its instance's state: each as JSON, under its own write-once key.
import type { WriteRule } from '../../write-rules.ts'

/** The spec's limit, in bytes, for a whole update as JSON and for a packet on the realtime channel. */
export const MAX_UPDATE_BYTES = 128_000

/** A key contains its sender's id, so nobody can claim a key that someone else is about to use. */
export const UPDATE_RULES: WriteRule[] = [
  { keys: 'update:{participant}:*', writers: 'participant', once: true },
]

const UPDATE_KEY = /^update:[^:]*:(\d{0,15})/

const MAX_METADATA_LENGTH = 200
const MAX_HREF_LENGTH = 2000
const MAY_HOLD_METADATA = /"(info|summary|document|notify)"/

/** `clock` is a logical clock above the number of updates that the sender had seen, so an update sorts after those. */
export function updateKey(senderId: string, clock: number, unique: string): string {
  return `update:${senderId}:${clock}-${unique}`
}

export function isUpdateKey(key: string): boolean {
  return UPDATE_KEY.test(key)
}

/** The keys of updates, in an order that is the same for everyone. Other keys are left out. */
export function inSendingOrder(keys: Iterable<string>): string[] {
  const clocked: Array<[clock: number, key: string]> = []
  for (const key of keys) {
    const clock = UPDATE_KEY.exec(key)?.[1]
    if (clock !== undefined) clocked.push([Number(clock), key])
  }
  return clocked.sort((a, b) => a[0] - b[0] || (a[1] < b[1] ? -1 : 1)).map(([, key]) => key)
}

/** A participant's address, as an app sees it in `selfAddr`. */
export function addressOf(participantId: string, instanceId: string): string {
  return `${participantId}@${instanceId}`
}

/** Returns `undefined` for a value that is not a valid update, which a custom client can write. */
export function parseUpdate(json: string): Record<string, unknown> | undefined {
  try {
    const update: unknown = JSON.parse(json)
    return typeof update === 'object' && update !== null && 'payload' in update ? update : undefined
  } catch {
    return undefined
  }
}

/** The fields of an update that are shown to people, as opposed to its payload for the app. */
export interface UpdateMetadata {
  info?: string
  summary?: string
  document?: string
  href?: string
  /** The `notify` text for this address, or else the one for everyone. */
  noticeFor(address: string): string | undefined
}

function lineOf(text: unknown): string | undefined {
  if (typeof text !== 'string') return undefined
  const line = text
    .slice(0, 2 * MAX_METADATA_LENGTH)
    .replace(/[\p{Cc}\p{Surrogate}\u2028-\u202e\u2066-\u2069]+/gu, ' ')
  return [...line.trim()].slice(0, MAX_METADATA_LENGTH).join('')
}

/** Most updates have none of these fields, so a quick pattern test avoids parsing them. */
export function metadataIn(json: string): UpdateMetadata | undefined {
  const update = MAY_HOLD_METADATA.test(json) && parseUpdate(json)
  if (!update) return undefined
  const { href } = update
  const notify: Record<string, unknown> = Object(update.notify)
  return {
    info: lineOf(update.info) || undefined,
    summary: lineOf(update.summary),
    document: lineOf(update.document),
    href: typeof href === 'string' && href.length <= MAX_HREF_LENGTH ? href : undefined,
    noticeFor: (address) => lineOf(notify[address] ?? notify['*']) || undefined,
  }
}
