import type { ClientIds } from './authors.ts'
import type { Limits } from './limits.ts'
import type { Action, Post } from './posts.ts'
import type { Role } from './roles.ts'
import type { AppSummary } from './webxdc/app.ts'
import type { WriteRule } from './write-rules.ts'
import type { XmlSummary } from './xml-gadget.ts'

export interface Person {
  id: string
  name: string
  /** The path of their picture, relative to the server's base URL. */
  avatar: string
  /** Without one of their own, that is their monogram. */
  hasPicture?: true
  /** Whether the identity provider has vouched for them. Someone with neither of these is a guest. */
  isSignedIn?: true
  isRobot?: true
}

export interface Participant extends Person {
  role: Role
}

/** Someone who wrote in a wave and is not in it: they have left, or came in an import and cannot sign in. */
export interface Absentee extends Person {
  /** For someone who took part in the wave that was imported, the id by which its gadgets know them. */
  knownAs?: string
}

/** No local id has a hyphen. */
export const IMPORTED_PREFIX = 'imported-'

export function isImported({ id }: Pick<Person, 'id'>): boolean {
  return id.startsWith(IMPORTED_PREFIX)
}

/** A name for places where no tag can stand beside it. */
export function fullName(person: Pick<Person, 'id' | 'name'>): string {
  return isImported(person) ? `${person.name} (imported)` : person.name
}

export interface Instance {
  id: string
  /** The id of the package that the instance is pinned to. */
  gadget: string
  title: string
  /** The path of the frame's page, relative to the server's base URL. */
  frame: string
  writeRules: WriteRule[]
  /** The origins that its manifest names, and whether an editor has accepted them. */
  network: string[]
  isNetworkOpen: boolean
  /** The package that it was last moved from. */
  previous?: string
  addedBy: string
  /** Whether an admin has blocked its package. */
  isBlocked?: boolean
  /** Only for a gadget in Google Wave's format. */
  xml?: XmlSummary
  /** Only for a webxdc app. */
  webxdc?: AppSummary
}

/** All that a wave is apart from its document. It comes from the database, so no client can write it. */
export interface Outline {
  title: string
  /** In the order in which they joined. */
  participants: Participant[]
  absentees: Absentee[]
  instances: Instance[]
}

export type KeyOrder = Array<[root: string, keys: string[]]>

/** The latest change to a post that is worth reading. */
export interface Activity {
  id: string
  kind: Post['kind']
  action: Action
  version: number
  author: string
  mentions: string[]
}

/** For each post, the version up to which someone has read it. `all` holds for every post. */
export interface ReadMarks {
  posts?: Record<string, number>
  all?: number
}

export type Broadcast = [instanceId: string, senderId: string, text: string]

/** What the server tells a page beside the document: `welcome` ends the first sync, and the rest follow. */
export type Notice =
  | {
      type: 'welcome'
      outline: Outline
      here: string[]
      limits: Limits
      keyOrder: KeyOrder
      clients: ClientIds
    }
  /** Comes before the first update under any of these ids. */
  | { type: 'clients'; clients: ClientIds }
  | { type: 'broadcasts'; items: Broadcast[] }
  /** Goes only to the sockets of the person whose private state has changed. */
  | { type: 'private'; instanceId: string }
  /** So does this, to those of the person who has read something. */
  | { type: 'read'; marks: ReadMarks }
  /** Follows the updates that it speaks of by a moment. */
  | { type: 'activity'; posts: Activity[] }
  | { type: 'outline'; change: OutlineChange }
  | { type: 'here'; arrived: string[]; left: string[] }

/** Lists only the participants who differ, so that a crowd joining does not send the crowd each time. */
export interface OutlineChange extends Outline {
  removed: string[]
}

export function diffOutline(before: Outline, after: Outline): OutlineChange {
  const unseen = new Map(before.participants.map((participant) => [participant.id, participant]))
  const participants = after.participants.filter(({ id, name, avatar, role }) => {
    const old = unseen.get(id)
    unseen.delete(id)
    return old?.name !== name || old.avatar !== avatar || old.role !== role
  })
  return { ...after, participants, removed: [...unseen.keys()] }
}

export function patchOutline(before: Outline, { removed, ...change }: OutlineChange): Outline {
  const participants = new Map(before.participants.map((participant) => [participant.id, participant]))
  for (const id of removed) participants.delete(id)
  for (const participant of change.participants) participants.set(participant.id, participant)
  return { ...change, participants: [...participants.values()] }
}
