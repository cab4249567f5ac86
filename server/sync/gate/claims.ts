import { type ClientIds, groupClientIds } from '../../../protocol/authors.ts'
import type { Claim } from '../../storage/tables/log/log.ts'

/** Which participant owns each Yjs client id. A batch keeps its new claims in a layer over the committed ones. */
export class Claims {
  private readonly byClient = new Map<number, Claim>()
  private readonly byParticipant = new Map<string, number[]>()
  private readonly httpClients = new Map<string, number>()

  constructor(private readonly base?: Claims) {}

  /** The claims of this layer alone. */
  get own(): Claim[] {
    return [...this.byClient.values()]
  }

  /** This layer's claims, in the form that notices carry. */
  get clientIds(): ClientIds {
    return groupClientIds(this.own.map(({ client, participantId }) => [client, participantId]))
  }

  get count(): number {
    return this.byClient.size
  }

  add(claim: Claim): void {
    if (!this.byClient.has(claim.client)) {
      const held = this.byParticipant.get(claim.participantId)
      if (held) held.push(claim.client)
      else this.byParticipant.set(claim.participantId, [claim.client])
    }
    this.byClient.set(claim.client, claim)
    if (claim.http) this.httpClients.set(claim.participantId, claim.client)
  }

  holderOf(client: number): string | undefined {
    return this.byClient.get(client)?.participantId ?? this.base?.holderOf(client)
  }

  heldBy(participantId: string): number[] {
    return (this.base?.heldBy(participantId) ?? []).concat(this.byParticipant.get(participantId) ?? [])
  }

  httpClientOf(participantId: string): number | undefined {
    return this.httpClients.get(participantId) ?? this.base?.httpClientOf(participantId)
  }
}
