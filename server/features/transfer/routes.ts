import { TRANSFER_ROUTES } from '../../../protocol/routes/transfer.ts'
import { streamBody } from '../../http/body.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import { saveAs, stream } from '../../http/stream.ts'
import type { Library } from '../gadgets/index.ts'
import type { ActivityIndexer } from '../inbox/index.ts'
import type { DuplicateParts } from './duplicate.ts'
import { duplicateWave } from './duplicate.ts'
import { exportWave } from './export.ts'
import { importWave } from './import.ts'
import { ImportFolder } from './import-folder.ts'
import { BuildQueue, LARGE_WAVE_BYTES } from './new-wave.ts'
import { PresentWave } from './present-wave.ts'
import { Semaphore } from './semaphore.ts'

/** An export keeps its wave's states in memory until it has been downloaded, so those of large waves take turns. */
const LARGE_EXPORTS_AT_ONCE = 4

/** A download that makes no progress for this long gives up its turn. */
const MAX_IDLE_EXPORT_MS = 2 * 60_000

export interface TransferParts extends DuplicateParts {
  library: Library
  indexer: ActivityIndexer
  /** The data folder. */
  data: string
}

/** Whole waves going out, coming in, and being copied. */
export async function transferFeature(parts: TransferParts): Promise<Feature> {
  const { store, rooms, indexer } = parts
  const folder = await ImportFolder.open(parts.data)
  const queue = new BuildQueue()
  const largeExports = new Semaphore(LARGE_EXPORTS_AT_ONCE)

  const sizeOf = (waveId: string): Promise<number> =>
    rooms.use(waveId, (room) => room.committed.document.size)

  /** Puts a new wave in its owner's inbox, with nothing unread. */
  async function addToInbox(waveId: string, ownerId: string): Promise<void> {
    // In a cluster, an indexer may have loaded the wave while it had no owner.
    await rooms.refresh(waveId)
    const version = await rooms.use(waveId, async (room) => {
      const { version } = room.committed
      await indexer.indexNewWave(room)
      return version
    })
    await indexer.flush()
    await store.inboxes.markRead(waveId, ownerId, { all: version })
    rooms.reportRosterChange([ownerId])
  }

  const routes = implement(TRANSFER_ROUTES, {
    'GET /waves/:wave/export':
      ({ member: { waveId }, authorizeAgain }) =>
      async (response) => {
        const send = async (): Promise<void> => {
          if (response.destroyed) return
          await authorizeAgain()
          const wave = await PresentWave.of(rooms, waveId)
          response.setTimeout(MAX_IDLE_EXPORT_MS)
          await stream(
            saveAs(response, wave.outline.title, 'zip'),
            'application/zip',
            exportWave(store, wave),
          )
        }
        await ((await sizeOf(waveId)) < LARGE_WAVE_BYTES ? send() : largeExports.run(send))
      },

    'POST /waves/import': async ({ session, request, authorizeAgain, baseUrl }) => {
      const upload = {
        announcedBytes: Number(request.headers['content-length'] ?? 0),
        content: streamBody(request),
        checkSender: authorizeAgain,
      }
      // After a refusal the rest is read and dropped, or a client that is still sending would never see the answer.
      const id = await importWave({ ...parts, folder, queue }, upload, session.person.id).finally(() =>
        request.resume(),
      )
      await addToInbox(id, session.person.id)
      return { id, url: `${baseUrl}w/${id}` }
    },

    'POST /waves/:wave/copies': async ({ member, body, authorizeAgain, baseUrl }) => {
      const id = await queue.run(await sizeOf(member.waveId), async () => {
        await authorizeAgain()
        return duplicateWave(parts, await PresentWave.of(rooms, member.waveId), member.id, body)
      })
      await addToInbox(id, member.id)
      return { id, url: `${baseUrl}w/${id}` }
    },
  })
  return { routes }
}
