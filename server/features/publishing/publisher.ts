import { createHash } from 'node:crypto'
import type { Published } from '../../../protocol/routes/publishing.ts'
import { KeyedMutex } from '../../base/keyed-mutex.ts'
import { inSlices } from '../../base/slices.ts'
import { jsonParts } from '../../http/json-answer.ts'
import { inPieces } from '../../http/stream.ts'
import type { Store } from '../../storage/store.ts'
import type { StoredPublication } from '../../storage/tables/waves/publications.ts'
import type { Roster } from '../../sync/gate/roster.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { viewOfWave } from './wave-view.ts'

/** A published view as JSON, at one version of its wave. */
export interface CachedView {
  version: number
  json: Buffer
  etag: string
}

/** Public links. They give a view of the present and never the Yjs document, which holds traces of the past. */
export class Publisher {
  /** However many pages ask, a view is made once for each change. Keyed by roster, so that a new one drops them all. */
  private readonly cache = new WeakMap<Roster, Map<string | null, CachedView>>()
  private readonly making = new KeyedMutex()

  constructor(
    private readonly store: Store,
    private readonly rooms: Rooms,
  ) {}

  /** With `null` for the instance, it publishes the whole wave. */
  async publish(waveId: string, instanceId: string | null): Promise<StoredPublication> {
    if (instanceId !== null) await this.rooms.use(waveId, ({ roster }) => roster.instance(instanceId))
    return this.store.publications.create(waveId, instanceId)
  }

  async read(code: string): Promise<CachedView> {
    const { waveId, instance } = await this.store.publications.follow(code)
    return this.rooms.use(waveId, (room) => {
      const wanted = room.committed.version
      return this.making.run(`${waveId} ${instance}`, async () => {
        const {
          roster,
          committed: { version },
        } = room
        const views = this.cache.get(roster) ?? new Map<string | null, CachedView>()
        const cached = views.get(instance)
        if (cached && cached.version >= wanted) return cached
        const view = { version, ...(await encode(await inSlices(viewOfWave(room, instance)))) }
        this.cache.set(roster, views.set(instance, view))
        return view
      })
    })
  }
}

async function encode(view: Published): Promise<Omit<CachedView, 'version'>> {
  const hash = createHash('sha256')
  const pieces: Uint8Array[] = []
  for await (const piece of inPieces(jsonParts(view))) {
    hash.update(piece)
    pieces.push(piece)
  }
  return { json: Buffer.concat(pieces), etag: `"${hash.digest('base64url')}"` }
}
