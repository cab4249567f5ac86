// What a gadget gets from its host.
import type { Participant } from '../protocol/outline.ts'
import type { Reveal, Round } from '../protocol/rounds.ts'

export type State = ReadonlyMap<string, string>

/** What a delta changed. `null` is a deletion. */
export type Changes = ReadonlyMap<string, string | null>

/**
 * One instance of a gadget, as one participant sees it. Each promise resolves once the change is on the server's
 * disk, and rejects with the reason if it is refused. Each `on…` returns a function that stops it.
 */
export interface Gadget {
  /** Always current. A delta shows here by the time the `onState` callbacks run, for its writer too. */
  readonly state: State
  /** Everyone in the wave, present or not, in the order in which they joined. */
  readonly participants: readonly Participant[]
  /** The participant in front of this screen. On a published page, a visitor who is not among them. */
  readonly viewer: Participant
  /** The id of the participant who added the gadget to the wave. */
  readonly addedBy: string
  /** Whether the frame is replaying the past. Its viewer then has the role `viewer`, and its state may go backwards. */
  readonly isPlayback: boolean
  /** The viewer's language, as a tag for `Intl`. */
  readonly locale: string

  /** Whether the viewer may write this key or, without a key, has a role above `viewer`. */
  canWrite(key?: string): boolean
  /** The id of the participant who wrote a key's value, as the server saw it. They may have left since. */
  authorOf(key: string): string | undefined
  /** Letters and digits that no other call returns, on any device. */
  newId(): string
  /** Makes all the changes or none. */
  submitDelta(delta: Readonly<Record<string, string | null>> | Changes): Promise<void>
  /** Calls back now with the whole state as the changes, and after each change. */
  onState(callback: (state: State, changes: Changes) => void): () => void
  /** Calls back now, and whenever someone joins, leaves, or changes role, name or picture. */
  onParticipants(callback: (participants: readonly Participant[]) => void): () => void

  /** Sends JSON to the other screens that show this instance now. It is never stored, and may be dropped. */
  broadcast(data: unknown): void
  /** The server authenticates the sender. The data is untrusted, so check its shape. */
  onBroadcast(callback: (data: unknown, sender: Participant) => void): () => void

  /** The instance's sealed rounds, oldest first. Only the last can be open. */
  readonly rounds: readonly Round[]
  /** For editors. The gadget's card tells everyone what closing it will reveal. */
  openRound(reveal: Reveal, options?: { mostChoices?: number }): Promise<void>
  /** Seals the viewer's choices in the open round, in place of any earlier ones. `null` withdraws them. */
  answerRound(choices: readonly string[] | null): Promise<void>
  /** For editors. Reveals the open round, which cannot be undone. */
  closeRound(): Promise<void>
  /** Calls back now, and whenever a round is opened, answered or closed. */
  onRounds(callback: (rounds: readonly Round[]) => void): () => void
}
