import type { ClientIds } from './authors.ts'
import type { FormatDetails } from './formats/index.ts'
import type { Limits } from './limits.ts'
import type { Action, Post } from './posts.ts'
import type { Role } from './roles.ts'
import type { WriteRule } from './write-rules.ts'

export interface Person {
  id: string
  name: string
  /** The path of their picture, relative to the server's base URL. */
  avatar: string
  /** Whether they have a picture of their own. Without one, `avatar` is their monogram. */
  hasPicture?: true
  /** Whether they signed in through the identity provider. Someone who has not, and is not a robot, is a guest. */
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

/** The name with "(imported)" added where it applies, for places that cannot show a badge beside it. */
export function fullName(person: Pick<Person, 'id' | 'name'>): string {
  return isImported(person) ? `${person.name} (imported)` : person.name
}

export interface Instance extends FormatDetails {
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
}

/** A wave's metadata: everything except its Yjs document. It comes from the database, so no client can write it. */
export interface Outline {
  title: string
  /** In the order in which they joined. */
  participants: Participant[]
  absentees: Absentee[]
  instances: Instance[]
}

export type KeyOrder = Array<[root: string, keys: string[]]>

/** The latest change to a post, other than a move. */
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

/**
 * Messages from the server to a page, apart from document sync. `welcome` ends the first sync, and the rest follow it.
 */
export type Notice =
  | {
      type: 'welcome'
      outline: Outline
      here: string[]
      limits: Limits
      /** What counts towards the wave document limit. */
      size: number
      keyOrder: KeyOrder
      clients: ClientIds
    }
  /** Sent when the size has moved to another hundredth of the limit. */
  | { type: 'size'; size: number }
  /** Sent before the first update that uses any of these client ids. */
  | { type: 'clients'; clients: ClientIds }
  | { type: 'broadcasts'; items: Broadcast[] }
  /** Goes only to the sockets of the person whose private state has changed. */
  | { type: 'private'; instanceId: string }
  /** Goes only to the sockets of the person whose read marks have changed. */
  | { type: 'read'; marks: ReadMarks }
  /** Sent shortly after the updates that it describes. */
  | { type: 'activity'; posts: Activity[] }
  | { type: 'outline'; change: OutlineChange }
  | { type: 'here'; arrived: string[]; left: string[] }

/** Lists only the participants who changed, so that each join in a large wave does not resend the whole list. */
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
