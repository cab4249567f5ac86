import { mkdir, writeFile } from 'node:fs/promises'
import { dirname } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { ZipFile } from 'yazl'
import { checkLimit, DEFAULT_LIMITS, formatSize } from '../../protocol/limits.ts'
import type { Manifest } from '../../protocol/manifest.ts'
import { quote, Refusal } from '../../protocol/refusal.ts'
import { AllowedOrigins } from '../base/allowed-origins.ts'
import type { Files } from '../base/files.ts'
import { OutboundHttp } from '../base/outbound-http.ts'
import { codeOf, StartupError } from '../base/startup-error.ts'
import { checkArchiveEnding, checkArchiveFits, formatOf, manifestOf } from '../features/gadgets/index.ts'
import { filesOfProject, nameOf, type Project } from './project.ts'

/** A fixed modification time, so that the same files always make the same zip. */
const TIME = new Date(2000, 0, 1)

export interface Packed {
  zip: Buffer
  manifest: Manifest
  /** Its contents and any warnings, for the developer to read. */
  summary: string
}

async function zipOf(files: Files): Promise<Buffer> {
  const zip = new ZipFile()
  for (const [path, content] of [...files].sort(([a], [b]) => (a < b ? -1 : 1)))
    zip.addBuffer(await buffer(content()), path, { mtime: TIME, mode: 0o100644, forceDosTimestamp: true })
  zip.end()
  return buffer(zip.outputStream)
}

/** Checks a gadget as a server with the default limits would, and then for files that its page lacks. */
export async function pack(project: Project): Promise<Packed> {
  const files = await filesOfProject(project)
  const parts = { limits: DEFAULT_LIMITS, outbound: new OutboundHttp(new AllowedOrigins([])) }
  const manifest = await manifestOf(new Map(files), { name: nameOf(project), entry: project.entry }, parts)
  const format = formatOf(manifest)
  const flaws = await format.findFlaws(files, manifest)
  const fatal = flaws.filter(({ isFatal }) => isFatal)
  if (fatal.length > 0) throw new Refusal('malformed', fatal.map(({ text }) => text).join('\n'))
  for (const path of format.archive.omits) files.delete(path)
  const zip = await zipOf(files)
  checkLimit(DEFAULT_LIMITS, 'package', zip.length)

  const paths = [...files.keys()].sort()
  const lines = [
    `${quote(manifest.title, 80)}: ${formatSize(zip.length)}, ${paths.length > 12 ? `${paths.length} files` : paths.join(', ')}`,
    manifest.writeRules.length === 0 && 'It has no write rules, so everyone but viewers can write any key.',
    manifest.network?.length && `It asks to connect to ${manifest.network.join(', ')}`,
    ...flaws.map(({ text }) => `Warning: ${text}`),
  ]
  return { zip, manifest, summary: lines.filter(Boolean).join('\n') }
}

export async function packTo(given: string | undefined, project: Project): Promise<string> {
  if (given !== undefined) checkArchiveEnding(given)
  const { zip, manifest, summary } = await pack(project)
  const out = given ?? formatOf(manifest).archive.defaultName
  checkArchiveFits(out, manifest)
  try {
    await mkdir(dirname(out), { recursive: true })
    await writeFile(out, zip)
  } catch (error) {
    throw new StartupError(`${out} cannot be written (${codeOf(error)}), so choose another with --out.`)
  }
  return `${summary}\nWrote ${out}`
}
