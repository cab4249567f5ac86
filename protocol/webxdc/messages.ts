// What the frame of a webxdc app and its host say to each other, beyond what every frame does.

/** Named values that the browser can clone. In a change, `undefined` deletes. */
export type Items = Array<[name: string, value: unknown]>

/** What stands behind `localStorage`, `sessionStorage` and `indexedDB`. */
export const AREAS = ['local', 'session', 'databases'] as const
export type Area = (typeof AREAS)[number]

/** What a page needs before its first script. */
export interface AppStart {
  type: 'appStart'
  selfAddr: string
  selfName: string
  storage: Record<Area, Items>
  /** The keys of the updates that this device has numbered. An update's serial is its place here, from 1. */
  order: string[]
}

/** `numbered` is what has joined the order since the frame last heard, by its own asking or by another tab's. */
export type AppHostMessage = AppStart | { type: 'numbered'; keys: string[] }

/** What an app would like its viewer to post. */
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
