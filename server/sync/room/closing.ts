// Why the server closes a socket that has done nothing wrong.
import { Refusal } from '../../../protocol/refusal.ts'

export class ShuttingDown extends Error {}

export function signedOut(): Refusal {
  return new Refusal('unauthenticated', 'This device has been signed out.')
}
