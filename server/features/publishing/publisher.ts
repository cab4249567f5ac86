import { createHash } from 'node:crypto'
import type { Store } from '../../storage/store.ts'
import type { StoredPublication } from '../../storage/tables/waves/publications.ts'
import type { Roster } from '../../sync/gate/roster.ts'
import type { Rooms } from '../../sync/room/rooms.ts'
import { viewOfWave } from './wave-view.ts'

/** A published view as JSON, at one version of its wave. */
export interface CachedView {
  version: number
  json: string
  etag: string
}

/** Public links. They give a view of the present and never the Yjs document, which holds traces of the past. */
export class Publisher {
  /** However many pages ask, a view is made once for each change. Keyed by roster, so that a new one drops them all. */
  private readonly cache = new WeakMap<Roster, Map<string | null, CachedView>>()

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
      const views = this.cache.get(room.roster) ?? new Map<string | null, CachedView>()
      const { version } = room.committed
      const cached = views.get(instance)
      if (cached?.version === version) return cached
      const json = JSON.stringify(viewOfWave(room, instance))
      const view = { version, json, etag: `"${createHash('sha256').update(json).digest('base64url')}"` }
      this.cache.set(room.roster, views.set(instance, view))
      return view
    })
  }
}
