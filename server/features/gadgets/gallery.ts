import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import type { Policy } from '../../auth/policy.ts'
import type { Store } from '../../storage/store.ts'
import type { Library } from './library.ts'
import { infoOf } from './library.ts'

/** Where a package comes from: the file that was sent, or a URL to fetch it from. */
type Source = { name?: string; url?: string; entry?: string; bytes: Buffer }

/** Each person's packages: the built-in ones, their uploads, and any others that they have kept. */
export class Gallery {
  constructor(
    private readonly store: Store,
    private readonly library: Library,
    private readonly policy: Policy,
  ) {}

  async upload(personId: string, { name = '', url, entry, bytes }: Source): Promise<GadgetInfo> {
    const { store, library, policy } = this
    const found = await (url === undefined
      ? library.unpack({ name, entry, bytes })
      : library.download(url, entry))
    const [unknown] = await library.newAmong([found])
    const gadget = await policy.withinQuota(personId, { storage: unknown?.size }, () =>
      library.store(found, personId),
    )
    await store.galleries.keep(personId, gadget.id)
    return gadget
  }

  async of(personId: string): Promise<GadgetInfo[]> {
    const { store, library } = this
    const kept = (await store.galleries.of(personId)).map(({ id, manifest, time }) => ({
      ...infoOf(id, manifest),
      keptAt: new Date(time).toISOString(),
    }))
    const items = [...library.builtIn.values(), ...kept]
    const blocked = await store.packages.blockedAmong(items.map(({ id }) => id))
    return items.filter(({ id }) => !blocked.has(id))
  }

  async keep(personId: string, gadget: string): Promise<void> {
    await this.store.galleries.keep(personId, (await this.library.find(gadget)).id)
  }

  drop(personId: string, gadget: string): Promise<void> {
    return this.store.galleries.drop(personId, gadget)
  }
}
