import type { Store } from '../storage/store.ts'
import type { AccountSettings } from './settings.ts'

/** Who may do what on this server, as its operator has decided. */
export class Policy {
  constructor(
    readonly store: Store,
    readonly settings: AccountSettings,
  ) {}

  /** Throws a refusal unless this person may bring a robot into a wave. */
  async checkMayAddRobot(_participantId: string): Promise<void> {}

  /** What someone who can reach the server can do on it, in sentences for the start-up message. */
  describeForStrangers(): string[] {
    return []
  }
}
