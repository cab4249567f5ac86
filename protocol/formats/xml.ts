// What the page, the server and the frame share about gadgets in Google Wave's XML format.

export const PREF_TYPES = ['string', 'hidden', 'bool', 'enum', 'list', 'number'] as const

export interface UserPref {
  name: string
  label: string
  type: (typeof PREF_TYPES)[number]
  initial: string
  required: boolean
  choices: Array<{ value: string; label: string }>
}

/** What the host needs to frame an XML gadget. */
export interface XmlDetails {
  height?: number
  width?: number
  prefs: UserPref[]
}

/** What the server tells the frame's script, in an attribute of its tag. */
export interface XmlFrameConfig {
  /** The path under which the package's files are served, with a slash at each end. */
  root: string
  /** The source file that the page's line numbers refer to, for error reports. */
  file: string
  /** The title, if it contains a user pref's placeholder and so may differ from the card's. */
  title?: string
  features: Record<string, Record<string, string>>
  messages: Record<string, string>
  views: string[]
  view: string
  height?: number
  scrolling: boolean
  /** Problems that the server found in the gadget, to be written to its log. */
  warnings: string[]
}

/** Keys with this prefix hold data that Wave kept apart from a gadget's state. The `wave` API hides them. */
const RESERVED = '\u0000wave:'

export const PREF_KEY_PREFIX = `${RESERVED}pref:`

/** Changes whenever the settings form is saved, which restarts the gadget for everyone. */
export const SETTINGS_KEY = `${RESERVED}settings`

export function isReservedKey(key: string): boolean {
  return key.startsWith(RESERVED)
}

/** The user prefs that have been set in a state, by name. */
export function prefsIn(state: Iterable<readonly [string, string | null, unknown?]>): Map<string, string> {
  const prefs = new Map<string, string>()
  for (const [key, value] of state) {
    if (value !== null && key.startsWith(PREF_KEY_PREFIX)) prefs.set(key.slice(PREF_KEY_PREFIX.length), value)
  }
  return prefs
}

/** A `makeRequest` on its way to the server. */
export interface OutboundRequest {
  url: string
  method: string
  headers: Record<string, string>
  body?: string
}

export interface OutboundResponse {
  status: number
  headers: Record<string, string>
  text: string
}
