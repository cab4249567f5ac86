// Converts between instants and wall-clock times (`clock`). Both are in milliseconds: a wall-clock time is encoded as
// if it were in UTC.

export const MINUTE = 60_000
const DAY = 24 * 60 * MINUTE

const formats = new Map<string, Intl.DateTimeFormat>()

/** Creating a formatter takes far longer than using it, so they are cached. */
export function formatFor(locale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  const key = JSON.stringify([locale, options])
  const format = formats.get(key) ?? new Intl.DateTimeFormat(locale, options)
  formats.set(key, format)
  return format
}

/** A browser that cannot detect its zone may report `Etc/Unknown`, which its own `Intl` rejects. */
export function ownZone(): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions()
  return timeZone && timeZone !== 'Etc/Unknown' ? timeZone : 'UTC'
}

/** The wall-clock time in a zone at an instant, to the minute. */
export function clockAt(instant: number, timeZone: string): number {
  const parts = formatFor('en-US', {
    timeZone,
    hourCycle: 'h23',
    year: 'numeric',
    month: 'numeric',
    day: 'numeric',
    hour: 'numeric',
    minute: 'numeric',
  }).formatToParts(instant)
  const part = (name: string): number => Number(parts.find(({ type }) => type === name)?.value)
  return Date.UTC(part('year'), part('month') - 1, part('day'), part('hour'), part('minute'))
}

/** The date in a zone at an instant, as YYYY-MM-DD. */
export function dayAt(instant: number, zone: string): string {
  return new Date(clockAt(instant, zone)).toISOString().slice(0, 10)
}

export function offsetAt(instant: number, zone: string): number {
  return clockAt(instant, zone) - instant
}

/**
 * The instants that have this wall-clock time, earliest first: none if a clock change skips it, two if one repeats it.
 */
export function instantsAt(clock: number, zone: string): number[] {
  const offsets = new Set([clock - DAY, clock, clock + DAY].map((near) => offsetAt(near, zone)))
  return [...offsets]
    .map((offset) => clock - offset)
    .filter((instant) => clockAt(instant, zone) === clock)
    .sort((a, b) => a - b)
}

/** Such as "India Standard Time". With `longGeneric`, the name is the same in summer and winter. */
export function zoneName(
  instant: number,
  timeZone: string,
  locale: string,
  style: 'long' | 'longGeneric',
): string {
  const parts = formatFor(locale, { timeZone, timeZoneName: style }).formatToParts(instant)
  return parts.find(({ type }) => type === 'timeZoneName')?.value ?? timeZone
}
