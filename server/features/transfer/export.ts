import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import { ZipFile } from 'yazl'
import type { Manifest } from '../../../protocol/manifest.ts'
import type { Published } from '../../../protocol/routes/publishing.ts'
import type { Store } from '../../storage/store.ts'
import { attachmentsNamedIn, readLogWithoutErased, showVersion } from '../history/index.ts'
import {
  attachmentPath,
  FORMAT,
  FORMAT_VERSION,
  HISTORY_FILE,
  type Line,
  packagePath,
  WAVE_FILE,
  type WaveFile,
} from './export-format.ts'
import { readableCopy } from './export-page.ts'

type Content = Iterable<string> | AsyncIterable<string | Uint8Array>

export interface Exported {
  waveId: string
  /** The version that the view shows, at which the history ends. */
  version: number
  view: Published
}

/**
 * Streams a wave as a zip. If any part fails, so does the stream, so an incomplete export never looks like a valid zip.
 */
export function exportWave(store: Store, wave: Exported): Readable {
  const zip = new ZipFile()
  const output = zip.outputStream as Readable
  const fail = (error: Error): unknown => output.destroy(error)
  zip.on('error', fail)
  void (async () => {
    for await (const [path, content] of filesOf(store, wave)) {
      const stream = Readable.from(content, { objectMode: false })
      zip.addReadStream(stream, path)
      await finished(stream)
    }
    zip.end()
  })().catch(fail)
  return output
}

/** Each file's content must be read before the next is asked for. */
async function* filesOf(
  store: Store,
  { waveId, version, view }: Exported,
): AsyncGenerator<[path: string, Content]> {
  const uploaded = await store.attachments.of(waveId)
  const named = new Set<string>()
  async function* history(): AsyncGenerator<string> {
    const sweeps = store.log.sweepsOf(
      waveId,
      0,
      (await store.log.heads([waveId])).get(waveId)?.sweepCount ?? 0,
    )
    let { value: sweep } = await sweeps.next()
    for await (const page of readLogWithoutErased(store, waveId, version)) {
      for (const { bytes, ...header } of page) {
        for (const id of attachmentsNamedIn(bytes, uploaded)) named.add(id)
        const line: Line = { ...showVersion(header), update: Buffer.from(bytes).toString('base64') }
        for (; sweep?.version === header.version; sweep = (await sweeps.next()).value)
          line.sweeps = [...(line.sweeps ?? []), sweep.seen]
        yield `${JSON.stringify(line)}\n`
      }
    }
  }
  yield [HISTORY_FILE, history()]

  // A file that no message ever named belongs to someone's draft.
  const attachments = new Map([...uploaded].filter(([id]) => named.has(id)))
  for (const attachment of attachments.values())
    yield [attachmentPath(attachment), store.attachments.read(waveId, attachment.id)]

  const moves = (await store.instances.earlierIn(waveId)).map(({ manifest, ...move }) => ({
    ...move,
    ...(JSON.parse(manifest) as Manifest),
  }))
  const instances: WaveFile['instances'] = []
  for (const { id, gadget, title } of await store.instances.of(waveId, 'ever')) {
    const { entry } = (await store.packages.manifestOf(gadget)) as Manifest
    const earlier = moves
      .filter((move) => move.id === id)
      .map(({ gadget, title, entry, until }) => ({ gadget, title, entry, until }))
    instances.push({ id, gadget, title, entry, earlier })
  }
  for (const gadget of new Set([...instances, ...moves].map(({ gadget }) => gadget))) {
    for (const path of await store.packages.pathsOf(gadget))
      yield [packagePath(gadget, path), store.packages.read(gadget, path)]
  }

  for (const [id, state] of view.states)
    yield [`state/${id}.json`, [JSON.stringify(Object.fromEntries(state), null, 2)]]
  yield ['index.html', readableCopy(view, attachments)]

  const people = [
    ...view.participants.map(({ id, name }) => ({ id, name, knownAs: id })),
    ...view.absentees.map(({ id, name, knownAs }) => ({ id, name, knownAs })),
  ]
  const wave: WaveFile = {
    format: FORMAT,
    version: FORMAT_VERSION,
    title: view.title,
    versions: version,
    people,
    instances,
    attachments: [...attachments.values()],
  }
  yield [WAVE_FILE, [JSON.stringify(wave, null, 2)]]
}
