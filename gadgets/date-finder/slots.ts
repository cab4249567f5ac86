// The days and times that can be proposed. A slot's id encodes its whole value, so a slot cannot be edited after people
// have answered, and identical proposals from two editors merge.
import { dayAt, formatFor, instantsAt, MINUTE, offsetAt } from './zones.ts'

export type Slot =
  /** The same date everywhere. Its id is like `2031-03-09`. */
  | { kind: 'day'; id: string }
  /** The same instant everywhere. Its id is an ISO 8601 interval like `2031-03-09T14:30Z/PT90M`. */
  | { kind: 'time'; id: string; start: number; minutes: number }

export const FIRST_DAY = '2000-01-02'
export const LAST_DAY = '2099-12-30'

const ID = /^(20\d\d-\d\d-\d\d)(?:T(\d\d:\d\d)Z\/PT([1-9]\d{0,3})M)?$/

/** Reads YYYY-MM-DD and HH:MM as if in UTC. `Date.parse` alone would let 30 February through. */
export function clockOf(day: string, time = '00:00'): number | undefined {
  const clock = Date.parse(`${day}T${time}Z`)
  return Number.isFinite(clock) && new Date(clock).toISOString().startsWith(`${day}T${time}`)
    ? clock
    : undefined
}

export function slotOf(id: string): Slot | undefined {
  const [, day, time, minutes] = ID.exec(id) ?? []
  const start = day === undefined ? undefined : clockOf(day, time)
  if (start === undefined) return undefined
  return time ? { kind: 'time', id, start, minutes: Number(minutes) } : { kind: 'day', id }
}

export function idOfTime(start: number, minutes: number): string {
  return `${new Date(start).toISOString().slice(0, 16)}Z/PT${minutes}M`
}

/** In the order of a calendar in this zone, where a whole day comes before the times on it. */
export function inOrder(slots: readonly Slot[], zone: string): Slot[] {
  return slots
    .map((slot) => ({
      slot,
      sortKey: slot.kind === 'day' ? slot.id : `${dayAt(slot.start, zone)} ${slot.id}`,
    }))
    .sort((a, b) => (a.sortKey < b.sortKey ? -1 : 1))
    .map(({ slot }) => slot)
}

/** A slot in words, for someone in this zone. */
export function describe(slot: Slot, timeZone: string, locale: string): { date: string; hours: string } {
  const dateIn = (zone: string): Intl.DateTimeFormat =>
    formatFor(locale, { timeZone: zone, weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' })
  if (slot.kind === 'day') return { date: dateIn('UTC').format(Date.parse(slot.id)), hours: 'All day' }

  const { start } = slot
  const end = start + slot.minutes * MINUTE
  const isAmbiguous = (instant: number): boolean =>
    instantsAt(instant + offsetAt(instant, timeZone), timeZone).length > 1
  // Around a daylight saving change, the times alone are ambiguous, so the zone's name is added.
  const isUnclear = offsetAt(start, timeZone) !== offsetAt(end, timeZone) || isAmbiguous(start)
  const options = { timeZone, hour: 'numeric', minute: '2-digit' } as const
  const clock = { ...options, timeZoneName: isUnclear ? 'short' : undefined } as const
  const endsLater = dayAt(end, timeZone) !== dayAt(start, timeZone)
  const until = formatFor(locale, { ...clock, weekday: endsLater ? 'short' : undefined }).format(end)
  return {
    date: dateIn(timeZone).format(start),
    hours: `${formatFor(locale, clock).format(start)} – ${until}`,
  }
}
