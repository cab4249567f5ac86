// The bridge messages that only webxdc frames use.

/** Named values that can be structured-cloned. In a list of changes, `undefined` deletes. */
export type Items = Array<[name: string, value: unknown]>

/** The storage areas that back `localStorage`, `sessionStorage` and `indexedDB`. */
export const AREAS = ['local', 'session', 'databases'] as const
export type Area = (typeof AREAS)[number]

/** What a page needs before its first script. */
export interface AppStart {
  type: 'appStart'
  selfAddr: string
  selfName: string
  storage: Record<Area, Items>
  /** The keys of the updates that have a serial on this device. An update's serial is its index here, plus 1. */
  order: string[]
}

/**
 * `numbered` lists the keys appended to `order` since the frame's last message, at its own request or another tab's.
 */
export type AppHostMessage = AppStart | { type: 'numbered'; keys: string[] }

/** A message that an app offers for the viewer to post. */
export interface ChatOffer {
  text: string
  file?: File
}

export type AppRequest =
  | { type: 'number'; keys: string[] }
  | { type: 'store'; area: Area; changes: Items }
  | ({ type: 'sendToChat' } & ChatOffer)

function isListOf<Item>(list: unknown, fits: (item: unknown) => boolean): list is Item[] {
  return Array.isArray(list) && Array.from(list).every(fits)
}

export function parseAppRequest(data: unknown): AppRequest | undefined {
  const { type, keys, area, changes, text, file } = Object(data) as Record<string, unknown>
  const knownArea = AREAS.find((each) => each === area)
  if (type === 'number' && isListOf<string>(keys, (key) => typeof key === 'string')) return { type, keys }
  if (
    type === 'store' &&
    knownArea &&
    isListOf<Items[number]>(changes, (item) => Array.isArray(item) && typeof item[0] === 'string')
  )
    return { type, area: knownArea, changes }
  if (type === 'sendToChat' && typeof text === 'string' && (file === undefined || file instanceof File))
    return { type, text, file }
  return undefined
}
