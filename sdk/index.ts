// The public SDK. The server puts the runtime into every frame, so a gadget bundles none of it.
import type { Participant } from '../protocol/outline.ts'

export type { Participant }

export type State = ReadonlyMap<string, string>

/** What a delta changed. `null` is a deletion. */
export type Changes = ReadonlyMap<string, string | null>

/** One instance of a gadget, as one participant sees it. */
export interface Gadget {
  /** Always current. A delta shows here, for its writer too, by the time the callbacks hear of it. */
  readonly state: State
  /** Everyone in the wave, present or not, in the order in which they joined. */
  readonly participants: readonly Participant[]
  /** The participant in front of this screen. On a published page, a visitor who is not among them. */
  readonly viewer: Participant
  /** The id of the participant who added the gadget to the wave. */
  readonly addedBy: string
  /** Whether the frame is replaying the past. Its viewer then has the role `viewer`, and its state may go backwards. */
  readonly isPlayback: boolean

  /** Whether the viewer may write this key or, without a key, is more than a spectator. */
  canWrite(key?: string): boolean
  /** Makes all the changes or none. Resolves once they are on the server's disk, or rejects with the reason. */
  submitDelta(delta: Readonly<Record<string, string | null>> | Changes): Promise<void>
  /** Calls back now with the whole state as the changes, and after each change. Returns a way to stop. */
  onState(callback: (state: State, changes: Changes) => void): () => void
  /** Calls back now, and whenever someone joins, leaves, or changes role, name or picture. */
  onParticipants(callback: (participants: readonly Participant[]) => void): () => void
}

export interface Runtime {
  connect(): Promise<Gadget>
}

declare global {
  var wavehost: Runtime | undefined
}

/** Resolves once the real state has arrived, so that no gadget ever sees an empty one first. */
export function connect(): Promise<Gadget> {
  return globalThis.wavehost?.connect() ?? Promise.reject(new Error('A gadget runs only inside a wave.'))
}
