import { type ClientIds, grouped } from '../../../protocol/authors.ts'

/** Whose each Yjs client id in a wave is: as the server has said, or the viewer's own for what this device wrote. */
export class ClientAuthors {
  private readonly owners = new Map<number, string>()

  constructor(
    private readonly viewerId: string,
    private readonly isOwn: (client: number) => boolean,
  ) {}

  get known(): ClientIds {
    return grouped(this.owners)
  }

  add(clientIds: ClientIds): void {
    for (const [id, clients] of clientIds) for (const client of clients) this.owners.set(client, id)
  }

  readonly holderOf = (client: number): string | undefined =>
    this.owners.get(client) ?? (this.isOwn(client) ? this.viewerId : undefined)
}
