// Finds the parts of an export in its zip, and bounds what each may cost before it is read.
import { setImmediate } from 'node:timers/promises'
import type { z } from 'zod'
import { formatAmount, KiB, type Limits, MiB, overLimit } from '../../../protocol/limits.ts'
import { quote, Refusal } from '../../../protocol/refusal.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import { parse } from '../../base/input.ts'
import { inSlices, type Work } from '../../base/slices.ts'
import { toUtf8 } from '../../base/text-encoding.ts'
import { openZip, type Zip, type ZippedFile, type ZipSource } from '../../base/zip.ts'
import {
  attachmentSchema,
  earlierSchema,
  FORMAT,
  FORMAT_VERSION,
  HISTORY_FILE,
  instanceSchema,
  parsePackagePath,
  personSchema,
  WAVE_FILE,
  type WaveFile,
  waveSchema,
} from './export-format.ts'
import { readJson } from './large-json.ts'

const MAX_FILES = 200_000
const MAX_PEOPLE = 100_000
const MAX_ATTACHMENTS = 100_000

/** Each instance counts once, and once more for each package that it ran earlier. */
const MAX_GADGETS = 20_000

const MAX_WAVE_FILE_BYTES = 32 * MiB
const WAVE_FILE_BOUNDS = { maxValues: 1_000_000, maxScalarBytes: 16 * KiB }

/** A history shrinks to about a tenth in a zip. */
export const MAX_EXPANSION = 16

/** Room for a package's longest path with every character escaped, in wrapping folders. */
const PATH_LIMITS = { maxPathBytes: 4 * KiB, maxDepth: 128 }

/** An export whose parts are all there. Only `wave.json` has been read. */
export interface OpenExport {
  wave: WaveFile
  history: ZippedFile
  attachments: Array<Attachment & ZippedFile>
  /** Each package's files by path, under the name of its folder. */
  packages: Map<string, PackageFolder>
}

export interface PackageFolder {
  title: string
  entry: string
  files: Map<string, ZippedFile>
}

export function listExport(source: ZipSource, limits: Limits): Promise<Zip> {
  return openZip(source, {
    maxFiles: MAX_FILES,
    tooManyFiles: overExportLimit(MAX_FILES, 'files'),
    maxUnpacked: MAX_EXPANSION * limits.import,
    tooMuchUnpacked: new Refusal(
      'tooLarge',
      `That unpacks to over ${MAX_EXPANSION} times the import limit of ${formatAmount(limits.import)}.`,
    ),
    ...PATH_LIMITS,
  })
}

export async function openExport(zip: Zip, limits: Limits): Promise<OpenExport> {
  const wave = await readWaveFile(fileOf(zip, WAVE_FILE))
  return {
    wave,
    history: fileOf(zip, HISTORY_FILE),
    attachments: await inSlices(findAttachments(wave, zip, limits)),
    packages: await inSlices(findPackages(wave, zip)),
  }
}

function overExportLimit(max: number, what: string): Refusal {
  return new Refusal(
    'tooLarge',
    `That is over the limit of ${max.toLocaleString('en')} ${what} in an import.`,
  )
}

function fileOf({ files }: Zip, path: string): ZippedFile {
  const file = files.get(path)
  if (!file) throw new Refusal('malformed', `That is not a whole export of a wave: it has no ${path}.`)
  return file
}

async function readWaveFile({ size, content }: ZippedFile): Promise<WaveFile> {
  if (size > MAX_WAVE_FILE_BYTES)
    throw new Refusal('tooLarge', `${WAVE_FILE} is over the limit of ${formatAmount(MAX_WAVE_FILE_BYTES)}.`)
  const pieces: Uint8Array[] = []
  for await (const piece of toUtf8(content())) pieces.push(piece)
  await setImmediate()
  const json = await inSlices(readJson(Buffer.concat(pieces), WAVE_FILE_BOUNDS, WAVE_FILE))

  // The version is looked at first, since a newer format may differ in everything else.
  const { format, version } = Object(json) as Record<string, unknown>
  if (format === FORMAT && typeof version === 'number' && version > FORMAT_VERSION) {
    throw new Refusal(
      'malformed',
      `The export is in a newer format (version ${version}, and this server reads up to ${FORMAT_VERSION}), so upgrade Wavehost to import it.`,
    )
  }
  return inSlices(parseWaveFile(json))
}

function* parseWaveFile(json: unknown): Work<WaveFile> {
  const wave = parse(waveSchema, json, WAVE_FILE)
  if (wave.people.length > MAX_PEOPLE) throw overExportLimit(MAX_PEOPLE, 'people')
  if (wave.attachments.length > MAX_ATTACHMENTS) throw overExportLimit(MAX_ATTACHMENTS, 'attachments')
  let gadgets = 0
  const countGadgets = ({ length }: unknown[]): void => {
    gadgets += length
    if (gadgets > MAX_GADGETS) throw overExportLimit(MAX_GADGETS, 'gadgets, with their earlier packages,')
  }

  countGadgets(wave.instances)
  const instances: WaveFile['instances'] = []
  for (const [index, instance] of (yield* parseEach(instanceSchema, wave.instances, 'instances')).entries()) {
    countGadgets(instance.earlier)
    const earlier = yield* parseEach(earlierSchema, instance.earlier, `instances[${index}].earlier`)
    instances.push({ ...instance, earlier })
  }
  return {
    ...wave,
    people: yield* parseEach(personSchema, wave.people, 'people'),
    instances: [...new Map(instances.map((instance) => [instance.id, instance])).values()],
    attachments: yield* parseEach(attachmentSchema, wave.attachments, 'attachments'),
  }
}

/** Stops at the first wrong item. */
function* parseEach<Item>(schema: z.ZodType<Item>, items: unknown[], field: string): Work<Item[]> {
  const parsed: Item[] = []
  for (const item of items) {
    parsed.push(parse(schema, item, `"${field}[${parsed.length}]" in ${WAVE_FILE}`))
    yield
  }
  return parsed
}

/**
 * Zip tools may change a file name's encoding, so an attachment is found by its folder. It may itself have a name such
 * as Thumbs.db, and a file manager may have put such files beside it.
 */
function* findAttachments(wave: WaveFile, zip: Zip, limits: Limits): Work<OpenExport['attachments']> {
  const wanted = new Map<string, Attachment>()
  for (const attachment of wave.attachments) {
    if (attachment.size > limits.attachment) throw overLimit(limits, 'attachment')
    wanted.set(attachment.id, attachment)
    yield
  }
  const found = new Map<string, Attachment & ZippedFile>()
  for (const files of [zip.files, zip.clutter]) {
    for (const [path, file] of files) {
      const [, id = '', name] = /^attachments\/(\w+)\/([^/]+)$/.exec(path) ?? []
      const attachment = wanted.get(id)
      if (attachment?.size === file.size && (name === attachment.name || !found.has(id)))
        found.set(id, { ...attachment, content: file.content })
      yield
    }
  }
  for (const { id, name } of wanted.values()) {
    if (!found.has(id))
      throw new Refusal(
        'malformed',
        `The export's attachment ${quote(name)} is missing or of the wrong size.`,
      )
    yield
  }
  return [...found.values()]
}

function* findPackages({ instances }: WaveFile, zip: Zip): Work<OpenExport['packages']> {
  const packages = new Map<string, PackageFolder>()
  for (const { gadget, title, entry } of instances.flatMap((instance) => [instance, ...instance.earlier]))
    if (!packages.has(gadget)) packages.set(gadget, { title, entry, files: new Map() })

  for (const files of [zip.files, zip.clutter]) {
    for (const [name, file] of files) {
      const { gadget = '', path = '' } = parsePackagePath(name) ?? {}
      const folder = packages.get(gadget)
      // An XML gadget keeps the name that it was uploaded under, which may look like clutter.
      if (folder && (files === zip.files || path === folder.entry)) folder.files.set(path, file)
      yield
    }
  }
  for (const { title, files } of packages.values())
    if (files.size === 0)
      throw new Refusal('malformed', `The export lacks the files of the gadget ${quote(title)}.`)
  return packages
}
