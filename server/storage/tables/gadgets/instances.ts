import type { InferResult } from 'kysely'
import { formatDetailsOf } from '../../../../protocol/formats/index.ts'
import type { Manifest } from '../../../../protocol/manifest.ts'
import type { Instance } from '../../../../protocol/outline.ts'
import { inSlices, type Work } from '../../../base/slices.ts'
import { transact } from '../../db/dialect.ts'
import { readInPages } from '../../db/pages.ts'
import type { Database } from '../../schema/index.ts'
import { SearchTexts } from '../search/search-texts.ts'
import { Packages } from './packages.ts'

/** A package that an instance ran up to a version. */
interface EarlierPackage {
  gadget: string
  until: number
}

type EarlierRow = EarlierPackage & { id: string; manifest: string }

type Pinning = Pick<Instance, 'gadget' | 'title' | 'isNetworkOpen'> & { earlier?: EarlierPackage }

/** The path of a package's file, relative to the server's base URL. */
export function urlOfFile(packageId: string, path: string): string {
  return `gadgets/${packageId}/${path.split('/').map(encodeURIComponent).join('/')}`
}

/** The gadget instances in waves. A removed one keeps its row, for the history. */
export class Instances {
  constructor(private readonly database: Database) {}

  /** Adds an instance to the wave, or brings back one that was removed. */
  async add(
    waveId: string,
    { id, gadget, addedBy, title }: Pick<Instance, 'id' | 'gadget' | 'addedBy' | 'title'>,
    isNetworkOpen = false,
  ): Promise<void> {
    await transact(this.database, undefined, async (transaction) => {
      const time = Date.now()
      const position = transaction
        .selectFrom('instances')
        .select((column) =>
          column(column.fn.coalesce(column.fn.max('position'), column.lit(0)), '+', 1).as('next'),
        )
        .where('wave_id', '=', waveId)
      await transaction
        .insertInto('instances')
        .values({
          id,
          wave_id: waveId,
          package_id: gadget,
          position,
          added_by: addedBy,
          added_at: time,
          network_open: Number(isNetworkOpen),
        })
        .onConflict((conflict) => conflict.columns(['wave_id', 'id']).doUpdateSet({ removed_at: null }))
        .execute()
      await new SearchTexts(transaction).put(waveId, [{ postId: id, author: addedBy, time, text: title }])
    })
  }

  async pin(waveId: string, id: string, { gadget, title, isNetworkOpen, earlier }: Pinning): Promise<void> {
    await transact(this.database, undefined, async (transaction) => {
      const { added_by: author, added_at: time } = await transaction
        .updateTable('instances')
        .set({ package_id: gadget, network_open: Number(isNetworkOpen) })
        .where('wave_id', '=', waveId)
        .where('id', '=', id)
        .returning(['added_by', 'added_at'])
        .executeTakeFirstOrThrow()
      await new SearchTexts(transaction).put(waveId, [{ postId: id, author, time, text: title }])
      if (earlier) await new Instances(transaction).addEarlier(waveId, id, earlier)
    })
  }

  /** Does nothing if the instance has just moved to another package, since consent holds only for the package named. */
  async setNetwork(
    waveId: string,
    { id, gadget }: Pick<Instance, 'id' | 'gadget'>,
    isOpen: boolean,
  ): Promise<void> {
    await this.database
      .updateTable('instances')
      .set({ network_open: Number(isOpen) })
      .where('wave_id', '=', waveId)
      .where('id', '=', id)
      .where('package_id', '=', gadget)
      .execute()
  }

  async addEarlier(waveId: string, id: string, { gadget, until }: EarlierPackage): Promise<void> {
    await this.database
      .insertInto('earlier_packages')
      .values({ wave_id: waveId, instance_id: id, until, package_id: gadget })
      .onConflict((conflict) => conflict.doNothing())
      .execute()
  }

  /** Oldest first. */
  async earlierIn(waveId: string): Promise<EarlierRow[]> {
    const rows = await readInPages<EarlierRow>((last, count) =>
      this.database
        .selectFrom('earlier_packages')
        .innerJoin('packages', 'packages.id', 'package_id')
        .select(['instance_id as id', 'package_id as gadget', 'until', 'manifest'])
        .where('wave_id', '=', waveId)
        .where(({ eb, refTuple, tuple }) =>
          eb(refTuple('instance_id', 'until'), '>', tuple(last?.id ?? '', last?.until ?? 0)),
        )
        .orderBy('instance_id')
        .orderBy('until')
        .limit(count)
        .execute(),
    )
    return rows.sort((a, b) => a.until - b.until)
  }

  /** Also deletes the instance's private states, which have no history, and its public link. */
  async remove(waveId: string, id: string): Promise<void> {
    await transact(this.database, undefined, async (transaction) => {
      await transaction
        .updateTable('instances')
        .set({ removed_at: Date.now() })
        .where('wave_id', '=', waveId)
        .where('id', '=', id)
        .execute()
      for (const table of ['private_states', 'publications'] as const) {
        await transaction
          .deleteFrom(table)
          .where('wave_id', '=', waveId)
          .where('instance_id', '=', id)
          .execute()
      }
      await new SearchTexts(transaction).remove(waveId, [id])
    })
  }

  async erase(waveId: string, id: string): Promise<void> {
    await this.remove(waveId, id)
    await this.database
      .deleteFrom('earlier_packages')
      .where('wave_id', '=', waveId)
      .where('instance_id', '=', id)
      .execute()
    await this.database.deleteFrom('instances').where('wave_id', '=', waveId).where('id', '=', id).execute()
  }

  /** With `at`, each instance has the package that it ran at that version. */
  async of(
    waveId: string,
    which: 'present' | 'ever' = 'present',
    at = Number.POSITIVE_INFINITY,
  ): Promise<Instance[]> {
    const all = this.database
      .selectFrom('instances')
      .innerJoin('packages', 'packages.id', 'instances.package_id')
      .select([
        'instances.id',
        'package_id as gadget',
        'added_by as addedBy',
        'manifest',
        'network_open',
        'position',
      ])
      .where('wave_id', '=', waveId)
      .$if(which === 'present', (query) => query.where('removed_at', 'is', null))
      .orderBy('instances.id')
    const rows = await readInPages<InferResult<typeof all>[number]>((last, count) =>
      all
        .where('instances.id', '>', last?.id ?? '')
        .limit(count)
        .execute(),
    )
    rows.sort((a, b) => a.position - b.position)
    const earlier = await this.earlierIn(waveId)
    const blocked = await new Packages(this.database).blockedAmong(
      [...rows, ...earlier].map(({ gadget }) => gadget),
    )
    const previous = new Map(earlier.map(({ id, gadget }) => [id, gadget]))
    const ranThen = new Map(
      earlier
        .filter(({ until }) => until >= at)
        .reverse()
        .map((each) => [each.id, each]),
    )

    function* describe(): Work<Instance[]> {
      const instances: Instance[] = []
      for (const row of rows) {
        const { id, addedBy } = row
        const { gadget, manifest } = ranThen.get(id) ?? row
        const parsed = JSON.parse(manifest) as Manifest
        const { title, entry, writeRules, network = [] } = parsed
        instances.push({
          id,
          gadget,
          addedBy,
          title,
          frame: urlOfFile(gadget, entry),
          writeRules,
          network,
          isNetworkOpen: row.network_open === 1 && gadget === row.gadget && network.length > 0,
          previous: previous.get(id),
          isBlocked: blocked.has(gadget) || undefined,
          ...formatDetailsOf(parsed),
        })
        yield
      }
      return instances
    }
    return inSlices(describe())
  }
}
