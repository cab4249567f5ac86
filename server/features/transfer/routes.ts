import { TRANSFER_ROUTES } from '../../../protocol/routes/transfer.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import { saveAs, stream } from '../../http/stream.ts'
import type { Library } from '../gadgets/index.ts'
import type { ActivityIndexer } from '../inbox/index.ts'
import { viewOfWave } from '../publishing/index.ts'
import type { DuplicateParts } from './duplicate.ts'
import { duplicateWave } from './duplicate.ts'
import { exportWave } from './export.ts'
import { Importer } from './import.ts'

export interface TransferParts extends DuplicateParts {
  library: Library
  indexer: ActivityIndexer
}

/** Whole waves going out, coming in, and being copied. */
export function transferFeature(parts: TransferParts): Feature {
  const { store, rooms, library, policy, indexer, limits } = parts
  const importer = new Importer(store, library, policy, limits)

  /** Puts a new wave in its owner's inbox, with nothing unread. */
  async function addToInbox(waveId: string, ownerId: string): Promise<void> {
    // In a cluster, an indexer may have loaded the wave while it had no owner.
    await rooms.refresh(waveId)
    const version = await rooms.use(waveId, (room) => {
      indexer.enqueue(room)
      return room.committed.version
    })
    await indexer.flush()
    await store.inboxes.markRead(waveId, ownerId, { all: version })
    rooms.reportRosterChange([ownerId])
  }

  const routes = implement(TRANSFER_ROUTES, {
    'GET /waves/:wave/export': async ({ member: { waveId } }) => {
      const wave = await rooms.use(waveId, (room) => ({
        waveId,
        version: room.committed.version,
        view: viewOfWave(room),
      }))
      return (response) =>
        stream(saveAs(response, wave.view.title, 'zip'), 'application/zip', exportWave(store, wave))
    },

    'POST /waves/import': async ({ session, body, baseUrl }) => {
      const id = await importer.import(body, session.person.id)
      await addToInbox(id, session.person.id)
      return { id, url: `${baseUrl}w/${id}` }
    },

    'POST /waves/:wave/copies': async ({ member, body, baseUrl }) => {
      const id = await duplicateWave(parts, member, body)
      await addToInbox(id, member.id)
      return { id, url: `${baseUrl}w/${id}` }
    },
  })
  return { routes }
}
