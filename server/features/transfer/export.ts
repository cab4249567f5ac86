import { KiB } from '../../../protocol/limits.ts'
import type { Manifest } from '../../../protocol/manifest.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import { inSlices, yieldToOtherWaves } from '../../base/slices.ts'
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
import type { PresentWave } from './present-wave.ts'
import { type FileContent, writeZip } from './zip-writer.ts'

/** A multiple of three, so that the pieces' base64 can be joined. */
const BASE64_PIECE_BYTES = 192 * KiB

/**
 * Streams a wave as a zip. If any part fails, so does the stream, so an incomplete export never looks like a valid zip.
 */
export function exportWave(store: Store, wave: PresentWave): AsyncIterable<Uint8Array> {
  return writeZip(filesOf(store, wave))
}

/** Each file's content must be read before the next is asked for. */
async function* filesOf(store: Store, wave: PresentWave): AsyncGenerator<[path: string, FileContent]> {
  const { title, participants, absentees } = wave.outline
  // A file that no message ever named belongs to someone's draft.
  const attachments = new Map<string, Attachment>()
  yield [HISTORY_FILE, historyOf(store, wave, attachments)]
  for (const attachment of attachments.values())
    yield [attachmentPath(attachment), store.attachments.read(wave.id, attachment.id)]

  const instances = await instancesOf(store, wave.id)
  const packaged = instances.flatMap((instance) => [instance, ...instance.earlier])
  for (const gadget of new Set(packaged.map(({ gadget }) => gadget))) {
    for (const path of await store.packages.pathsOf(gadget))
      yield [packagePath(gadget, path), store.packages.read(gadget, path)]
  }

  for (const { id } of wave.outline.instances) yield [`state/${id}.json`, stateAsJson(wave.stateOf(id))]
  yield ['index.html', readableCopy(wave, attachments)]

  const people = [
    ...participants.map(({ id, name }) => ({ id, name, knownAs: id })),
    ...absentees.map(({ id, name, knownAs }) => ({ id, name, knownAs })),
  ]
  const file: WaveFile = {
    format: FORMAT,
    version: FORMAT_VERSION,
    title,
    versions: wave.version,
    people,
    instances,
    attachments: [...attachments.values()],
  }
  yield [WAVE_FILE, waveAsJson(file)]
}

/** Adds the attachments that the history names to `named`. */
async function* historyOf(
  store: Store,
  { id: waveId, version }: PresentWave,
  named: Map<string, Attachment>,
): AsyncGenerator<string> {
  const uploaded = await store.attachments.of(waveId)
  const sweeps = store.log.sweepsOf(waveId, 0, (await store.log.heads([waveId])).get(waveId)?.sweepCount ?? 0)
  let { value: sweep } = await sweeps.next()
  for await (const page of readLogWithoutErased(store, waveId, version)) {
    for (const { bytes, ...header } of page) {
      if (named.size < uploaded.size)
        for (const each of await inSlices(attachmentsNamedIn(bytes, uploaded))) named.set(each.id, each)
      yield `${JSON.stringify(showVersion(header)).slice(0, -1)},"update":"`
      for (let start = 0; start < bytes.length; start += BASE64_PIECE_BYTES)
        yield Buffer.from(bytes.subarray(start, start + BASE64_PIECE_BYTES)).toString('base64')
      const after: Line['sweeps'] = []
      for (; sweep?.version === header.version; sweep = (await sweeps.next()).value) after.push(sweep.seen)
      yield after.length > 0 ? `","sweeps":${JSON.stringify(after)}}\n` : '"}\n'
    }
  }
}

async function instancesOf(store: Store, waveId: string): Promise<WaveFile['instances']> {
  const manifests = new Map<string, Pick<Manifest, 'title' | 'entry'>>()
  async function describe(gadget: string): Promise<{ gadget: string; title: string; entry: string }> {
    if (!manifests.has(gadget)) await yieldToOtherWaves()
    const { title, entry } = manifests.get(gadget) ?? ((await store.packages.manifestOf(gadget)) as Manifest)
    manifests.set(gadget, { title, entry })
    return { gadget, title, entry }
  }
  const instances = new Map<string, WaveFile['instances'][number]>()
  for (const { id, gadget } of await store.instances.of(waveId, 'ever'))
    instances.set(id, { id, ...(await describe(gadget)), earlier: [] })
  await yieldToOtherWaves()
  for (const { id, gadget, until } of await store.instances.earlierIn(waveId))
    instances.get(id)?.earlier.push({ ...(await describe(gadget)), until })
  return [...instances.values()]
}

function* stateAsJson(state: Iterable<[key: string, value: string]>): Generator<string> {
  let separator = '{'
  for (const [key, value] of state) {
    yield `${separator}\n  ${JSON.stringify(key)}: ${JSON.stringify(value)}`
    separator = ','
  }
  yield separator === '{' ? '{}' : '\n}'
}

/** Each item of a list gets a line. */
function* waveAsJson(file: WaveFile): Generator<string> {
  for (const [index, [field, value]] of Object.entries(file).entries()) {
    yield `${index === 0 ? '{' : ','}\n  "${field}": `
    if (!Array.isArray(value) || value.length === 0) {
      yield JSON.stringify(value)
      continue
    }
    for (const [place, item] of value.entries())
      yield `${place === 0 ? '[' : ','}\n    ${JSON.stringify(item)}`
    yield '\n  ]'
  }
  yield '\n}\n'
}
