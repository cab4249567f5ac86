import type { Body } from './rich-text/vocabulary.ts'
import type { Role } from './roles.ts'

/** A wave is run by people, so no robot is made as an owner. */
export const ROBOT_ROLES = ['viewer', 'contributor', 'editor'] as const satisfies Role[]

interface Change {
  /** The last version of the wave that the event covers. */
  version: number
  authors: string[]
}

/** A webhook's body is one of these, with a `timestamp`, and `waveId` in its data. */
export type WebhookPayload =
  | { type: 'state.changed'; data: Change & { instanceId: string; delta: Record<string, string | null> } }
  | {
      type: 'message.added' | 'message.changed'
      data: Change & { messageId: string; parent: string | null; text: string; body: Body }
    }
  | { type: 'message.removed'; data: Change & { messageId: string; erased: boolean } }
  | { type: 'participant.joined'; data: { participantId: string; name: string; role: Role | null } }
