// The answers of the HTTP API that the page reads. Times are ISO 8601.
import type { Absentee, Instance, Participant, Person } from './outline.ts'
import type { Action, Post } from './posts.ts'
import type { Body } from './rich-text/vocabulary.ts'
import type { Role } from './roles.ts'
import type { Entry } from './state.ts'
import type { WriteRule } from './write-rules.ts'

/** How someone has filed a wave in their inbox. */
export interface Filing {
  pinned: boolean
  /** A muted wave counts towards nothing and stays archived, unless it mentions them. */
  muted: boolean
  /** An archived wave comes back when there is news. */
  archived: boolean
}

export interface WaveSummary extends Filing {
  id: string
  title: string
  role: Role
  participantCount: number
  /** The first few who joined. */
  people: Person[]
  joinedAt: string
  /** When something last happened. */
  time: string
  /** `line` is what a webxdc app has to tell the caller, or else its latest `info`. */
  latest: { kind: Post['kind']; action: Action; author: string; snippet: string; line?: string } | null
  unread: number
  /** How many of the unread posts mention the caller. */
  mentions: number
}

export interface SearchHit {
  waveId: string
  title: string
  /** The message or gadget that holds the words, or `null` if the title does. */
  postId: string | null
  author: string | null
  time: string
  excerpt: Array<{ text: string; isMatch: boolean }>
}

export interface Attachment {
  id: string
  name: string
  size: number
}

export interface Version {
  version: number
  author: string
  time: string
  action: Action
  /** The id of the message or gadget. It is empty for an edit to text that had been deleted by then. */
  subject: string
}

/** A wave's flow as it was at a version. */
export interface Moment extends Version {
  /** The wave's newest version. */
  last: number
  /** Each post, with the version of its latest change by then, and whether none has come since. */
  posts: Array<[id: string, post: Post, version: number, isCurrent: boolean]>
  /** Those removed since, too. */
  instances: Instance[]
}

export interface Publication {
  code: string
  url: string
  /** The one gadget that is published, or `null` for the whole wave. */
  instance: string | null
}

/** What anyone with a publication's link gets. */
export interface Published {
  title: string
  isWholeWave: boolean
  participants: Participant[]
  absentees: Absentee[]
  instances: Instance[]
  posts: Array<[id: string, post: Post]>
  bodies: Array<[id: string, body: Body]>
  states: Array<[id: string, state: Entry[]]>
}

export interface Invite {
  code: string
  url: string
  role: Role
  expiresAt: string | null
}

export interface InvitePreview {
  title: string
  role: Role
  invitedBy: string
}

export interface Device {
  id: string
  label: string
  signedInAt: string
  current: boolean
}

export interface DeviceLink {
  code: string
  url: string
  expiresAt: string
}

/** One of the gadgets in a zip that holds several. The refusal of such a zip lists them as `entries`. */
export interface EntryChoice {
  entry: string
  title: string
}

/** A package, as the gallery shows it. */
export interface GadgetInfo {
  id: string
  /** Only a built-in gadget has one. */
  name?: string
  title: string
  description?: string
  /** A path relative to the server's base URL. */
  picture?: string
  writeRules: WriteRule[]
  network: string[]
  isWebxdc?: true
  /** When the caller uploaded it, or put it in their gallery. */
  keptAt?: string
}

/** What moving an instance to another package would change. The refusal of such a move holds it as `changes`. */
export interface PackageChanges {
  writeRules?: { before: WriteRule[]; after: WriteRule[] }
  network?: { before: string[]; after: string[] }
  /** How many values would go, because the new rules give their keys to someone other than their author. */
  dropped: number
}

/** What the operator's policy has a say in: creating waves, uploading gadgets, and joining waves. */
export type Deed = 'create' | 'upload' | 'join'

/** How the server stands towards the caller, or towards a new guest if there is no caller. */
export interface Access {
  /** What to call the identity provider, if there is one. */
  provider: string | null
  isAdmin: boolean
  /** For each deed that they may not do, the sentence that says why. */
  refusals: Partial<Record<Deed, string>>
}
