import { setImmediate } from 'node:timers/promises'
import { checkLimit, type Limits, MiB, overLimit } from '../../../protocol/limits.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { Policy } from '../../auth/policy.ts'
import { fileNameOf } from '../../base/file-types.ts'
import { type Content, type Files, readStart } from '../../base/files.ts'
import { parse } from '../../base/input.ts'
import { inSlices } from '../../base/slices.ts'
import { openZip, sourceOf } from '../../base/zip.ts'
import { ROWS_PER_STATEMENT } from '../../storage/db/pages.ts'
import type { Store } from '../../storage/store.ts'
import { CommittedWave } from '../../sync/commit/committed-wave.ts'
import type { Proposal } from '../../sync/gate/gate.ts'
import type { Library, Package } from '../gadgets/index.ts'
import { withdrawAllAnswers } from '../rounds/index.ts'
import {
  FORMAT,
  FORMAT_VERSION,
  HISTORY_FILE,
  lineSchema,
  parsePackagePath,
  WAVE_FILE,
  type WaveFile,
  waveSchema,
} from './export-format.ts'
import { type LocalIdOf, replay } from './import-history.ts'
import { buildWave, commitAsOwner } from './new-wave.ts'

const MAX_WAVE_FILE_BYTES = 16 * MiB
const MAX_FILES = 100_000

/** A history shrinks to about a tenth in a zip. */
const MAX_EXPANSION = 16

/** Makes new waves out of exports. */
export class Importer {
  constructor(
    private readonly store: Store,
    private readonly library: Library,
    private readonly policy: Policy,
    private readonly limits: Limits,
  ) {}

  async import(zip: Buffer, ownerId: string): Promise<string> {
    const { store, policy, limits } = this
    const unpacked = MAX_EXPANSION * limits.import
    const listed = await openZip(sourceOf(zip), {
      maxFiles: MAX_FILES,
      tooManyFiles: overLimit({ ...limits, files: MAX_FILES }, 'files'),
      maxUnpacked: unpacked,
      tooMuchUnpacked: overLimit({ ...limits, unpacked }, 'unpacked'),
      maxPathBytes: 4096,
      maxDepth: 128,
    })
    const files: Files = new Map([...listed.files].map(([path, { content }]) => [path, content]))
    const wave = await readWaveFile(files)
    const packages = await this.readPackages(wave, files)

    // A gadget that the server has already, such as a built-in one, is no upload.
    const uploads = await this.library.newAmong(packages.values())
    if (uploads.length > 0) await policy.check(ownerId, 'upload')
    const storage = [...uploads, ...wave.attachments].reduce((sum, { size }) => sum + size, 0)
    return policy.withinQuota(ownerId, { waves: 1, storage }, () =>
      buildWave(store, { title: wave.title, ownerId }, (waveId) =>
        this.fill(waveId, wave, files, packages, ownerId),
      ),
    )
  }

  private async fill(
    waveId: string,
    wave: WaveFile,
    files: Files,
    packages: Map<string, Package>,
    ownerId: string,
  ): Promise<void> {
    const { store, library, limits } = this
    const committed = await this.replayHistory(waveId, wave, fileOf(files, HISTORY_FILE))
    await this.addAttachments(waveId, wave, files, ownerId)
    const withdrawals: Proposal[] = []
    for (const { id, gadget, earlier } of wave.instances) {
      const post = committed.document.posts.get(id)
      if (post?.kind !== 'gadget' || post.gone === 'erased') continue
      const stored = await library.store(packages.get(gadget) as Package, ownerId)
      await store.instances.add(waveId, { id, gadget: stored.id, title: stored.title, addedBy: post.author })
      for (const { gadget, until } of earlier) {
        const old = await library.store(packages.get(gadget) as Package, ownerId)
        await store.instances.addEarlier(waveId, id, { gadget: old.id, until })
      }
      if (post.gone) await store.instances.remove(waveId, id)
      else withdrawals.push(...withdrawAllAnswers(committed, id))
    }
    await commitAsOwner({ store, limits }, { waveId, committed, ownerId }, withdrawals)
  }

  /**
   * Each package is examined like an upload, so its write rules come from its own files and not from the export's
   * claims.
   */
  private async readPackages({ instances }: WaveFile, files: Files): Promise<Map<string, Package>> {
    const folders = new Map<string, Files>()
    for (const [name, content] of files) {
      const file = parsePackagePath(name)
      if (file) folders.set(file.gadget, (folders.get(file.gadget) ?? new Map()).set(file.path, content))
    }
    const packages = new Map<string, Package>()
    for (const { gadget, title, entry } of instances.flatMap((instance) => [instance, ...instance.earlier])) {
      const folder = folders.get(gadget)
      if (!folder) throw new Refusal('malformed', `The export lacks the files of the gadget ${quote(title)}.`)
      checkLimit(this.limits, 'files', folder.size)
      if (!packages.has(gadget))
        packages.set(gadget, await this.library.examine(folder, { name: '', title, entry }))
    }
    return packages
  }

  private async replayHistory(waveId: string, wave: WaveFile, history: Content): Promise<CommittedWave> {
    const { store, limits } = this
    const localIdOf = await this.addPeople(waveId, wave)
    const committed = await CommittedWave.load(store.log, waveId)
    let batch = committed.begin(limits)
    let version = 0
    let size = 0
    const commit = async (): Promise<void> => {
      await store.log.append([committed.appendOf(batch)])
      committed.apply(batch)
      batch = committed.begin(limits)
      size = 0
    }

    for await (const text of linesOf(history, 2 * limits.document)) {
      const where = `Line ${++version} of ${HISTORY_FILE}`
      const line = parse(lineSchema, parseJson(text, where), where)
      if (line.version !== version) throw new Refusal('malformed', `${where} holds version ${line.version}.`)
      const attempt = (): Promise<unknown> =>
        inSlices(replay(line, batch, localIdOf, limits)).catch((error: unknown) => {
          if (!(error instanceof Refusal)) throw error
          return new Refusal(
            error.kind === 'tooLarge' ? error.kind : 'malformed',
            `${where} cannot be taken. ${error.message}`,
          )
        })
      // Within a batch, sizes are only upper bounds, so a refused line is tried again after a commit.
      const refusal = (await attempt()) && (await commit().then(attempt))
      if (refusal) throw refusal
      size += text.length
      for (const seen of line.sweeps ?? []) {
        batch.sweep = seen.map(([client, clock]) => ({ client, clock }))
        await commit()
      }
      if (batch.accepted.length >= 5 * ROWS_PER_STATEMENT || size > MiB) await commit()
    }
    if (version !== wave.versions) {
      throw new Refusal(
        'malformed',
        `The export is cut short: its history has ${version} of ${wave.versions} versions.`,
      )
    }
    await commit()
    return committed
  }

  private async addPeople(waveId: string, { people }: WaveFile): Promise<LocalIdOf> {
    const localIds = new Map<string, string>()
    for (const { id, name, knownAs } of people) {
      localIds.set(id, await this.store.people.import(waveId, name, knownAs))
      await setImmediate()
    }
    return (id) => {
      const localId = localIds.get(id)
      if (!localId) throw new Refusal('malformed', `${quote(id)} is not among the export's people.`)
      return localId
    }
  }

  private async addAttachments(
    waveId: string,
    { attachments }: WaveFile,
    files: Files,
    ownerId: string,
  ): Promise<void> {
    // Zip tools may change a file name's encoding, so an attachment is found by its folder.
    const byFolder = new Map(
      [...files].map(([path, content]) => [path.slice(0, path.lastIndexOf('/')), content]),
    )
    for (const { id, name, size } of new Map(attachments.map((each) => [each.id, each])).values()) {
      checkLimit(this.limits, 'attachment', size)
      const damaged = new Refusal(
        'malformed',
        `The export's attachment ${quote(name)} is missing or of the wrong size.`,
      )
      const content = byFolder.get(`attachments/${id}`)
      if (!content) throw damaged
      await this.store.attachments.add(
        waveId,
        { id, name: fileNameOf(name) },
        exactly(size, content, damaged),
        ownerId,
      )
    }
  }
}

function fileOf(files: Files, path: string): Content {
  const content = files.get(path)
  if (!content) throw new Refusal('malformed', `That is not a whole export of a wave: it has no ${path}.`)
  return content
}

function parseJson(text: string, where: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new Refusal('malformed', `${where} is not valid JSON.`)
  }
}

/** The version is looked at first, since a newer format may differ in everything else. */
async function readWaveFile(files: Files): Promise<WaveFile> {
  const json = parseJson((await readStart(fileOf(files, WAVE_FILE), MAX_WAVE_FILE_BYTES)).text, WAVE_FILE)
  const { format, version } = Object(json) as Record<string, unknown>
  if (format === FORMAT && typeof version === 'number' && version > FORMAT_VERSION) {
    throw new Refusal(
      'malformed',
      `The export is in a newer format (version ${version}, and this server reads up to ${FORMAT_VERSION}), so upgrade Wavehost to import it.`,
    )
  }
  return parse(waveSchema, json, WAVE_FILE)
}

async function* linesOf(content: Content, maxLength: number): AsyncGenerator<string> {
  const decoder = new TextDecoder()
  let rest = ''
  for await (const piece of content()) {
    const lines = decoder.decode(piece, { stream: true }).split('\n')
    lines[0] = rest + lines[0]
    rest = lines.pop() ?? ''
    if (rest.length > maxLength)
      throw new Refusal('tooLarge', `A line of ${HISTORY_FILE} is larger than a wave may be.`)
    yield* lines.filter((line) => line.trim())
  }
  if (rest.trim()) yield rest
}

async function* exactly(size: number, content: Content, otherwise: Refusal): AsyncGenerator<Uint8Array> {
  let left = size
  for await (const piece of content()) {
    left -= piece.length
    if (left < 0) break
    yield piece
  }
  if (left !== 0) throw otherwise
}
