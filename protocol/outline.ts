import type { Limits } from './limits.ts'
import type { Role } from './roles.ts'
import type { WriteRule } from './write-rules.ts'
import type { XmlSummary } from './xml-gadget.ts'

export interface Person {
  id: string
  name: string
  /** The path of their picture, relative to the server's base URL. */
  avatar: string
}

export interface Participant extends Person {
  role: Role
}

export interface Instance {
  id: string
  /** The id of the package that the instance is pinned to. */
  gadget: string
  title: string
  /** The path of the frame's page, relative to the server's base URL. */
  frame: string
  writeRules: WriteRule[]
  addedBy: string
  /** Only for a gadget in Google Wave's format. */
  xml?: XmlSummary
}

/** All that a wave is apart from its document. It comes from the database, so no client can write it. */
export interface Outline {
  title: string
  /** In the order in which they joined. */
  participants: Participant[]
  instances: Instance[]
}

export type KeyOrder = Array<[root: string, keys: string[]]>

/** What the server tells a page beside the document: `welcome` ends the first sync, and the rest follow. */
export type Notice =
  | { type: 'welcome'; outline: Outline; here: string[]; limits: Limits; keyOrder: KeyOrder }
  /** Goes only to the sockets of the person whose private state has changed. */
  | { type: 'private'; instanceId: string }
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
