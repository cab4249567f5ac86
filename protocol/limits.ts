import { Refusal } from './refusal.ts'

export const KiB = 1024
export const MiB = 1024 * KiB
const TiB = MiB * MiB

/** Every limit that an operator can set. `name` is what a refusal's message calls it. */
export const LIMITS = {
  key: { name: 'key', unit: 'bytes', default: KiB },
  value: { name: 'value', unit: 'bytes', default: MiB },
  delta: { name: 'delta', unit: 'bytes', default: 2 * MiB },
  state: { name: 'instance state', unit: 'bytes', default: 16 * MiB },
  document: { name: 'wave document', unit: 'bytes', default: 32 * MiB },
  package: { name: 'package', unit: 'bytes', default: 50 * MiB },
  unpacked: { name: 'unpacked package', unit: 'bytes', default: 200 * MiB },
  files: { name: 'package file', unit: 'files', default: 10_000 },
  xml: { name: 'gadget XML', unit: 'bytes', default: 2 * MiB },
  fetched: { name: 'outside answer', unit: 'bytes', default: 10 * MiB },
  private: { name: 'private state', unit: 'bytes', default: MiB },
  broadcast: { name: 'broadcast', unit: 'bytes', default: 16 * KiB },
  message: { name: 'message', unit: 'characters', default: 100_000 },
  attachment: { name: 'attachment', unit: 'bytes', default: 25 * MiB },
  /** An import is streamed to disk, so in practice the free space and the quota bound it. */
  import: { name: 'import', unit: 'bytes', default: TiB },
  picture: { name: 'picture', unit: 'bytes', default: 256 * KiB },
} as const

export type Limit = keyof typeof LIMITS
export type Limits = Readonly<Record<Limit, number>>

function defaults(): Limits {
  return Object.fromEntries(Object.entries(LIMITS).map(([limit, about]) => [limit, about.default])) as Limits
}

/** Marked as pure, or the table would be bundled into every frame. */
export const DEFAULT_LIMITS = /* @__PURE__ */ defaults()

/** Names and titles are measured in UTF-16 code units, as a form field's `maxlength` is. */
export const MAX_NAME_LENGTH = 80
export const MAX_TITLE_LENGTH = 200

export function formatAmount(amount: number, unit: (typeof LIMITS)[Limit]['unit'] = 'bytes'): string {
  if (unit === 'bytes' && amount >= TiB && amount % TiB === 0) return `${amount / TiB} TiB`
  if (unit === 'bytes' && amount % MiB === 0) return `${amount / MiB} MiB`
  if (unit === 'bytes' && amount % KiB === 0) return `${amount / KiB} KiB`
  return `${amount.toLocaleString('en')} ${unit}`
}

/** A file's size, roughly. */
export function formatSize(bytes: number): string {
  if (bytes < KiB) return bytes === 1 ? '1 byte' : `${bytes} bytes`
  return bytes < MiB ? `${Math.ceil(bytes / KiB)} KiB` : `${(bytes / MiB).toFixed(1)} MiB`
}

export function overLimit(limits: Limits, limit: Limit): Refusal {
  const { name, unit } = LIMITS[limit]
  return new Refusal('tooLarge', `That is over the ${name} limit of ${formatAmount(limits[limit], unit)}.`)
}

export function checkLimit(limits: Limits, limit: Limit, amount: number): void {
  if (amount > limits[limit]) throw overLimit(limits, limit)
}
