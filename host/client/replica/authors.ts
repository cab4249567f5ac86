import { type ClientIds, groupClientIds } from '../../../protocol/authors.ts'

/** Maps a wave's Yjs client ids to participants, from the server's notices. This device's own ids are the viewer's. */
export class ClientAuthors {
  private readonly owners = new Map<number, string>()

  constructor(
    private readonly viewerId: string,
    private readonly isOwn: (client: number) => boolean,
  ) {}

  get known(): ClientIds {
    return groupClientIds(this.owners)
  }

  add(clientIds: ClientIds): void {
    for (const [id, clients] of clientIds) for (const client of clients) this.owners.set(client, id)
  }

  readonly holderOf = (client: number): string | undefined =>
    this.owners.get(client) ?? (this.isOwn(client) ? this.viewerId : undefined)
}
