// Reads a developer's gadget project, building it if need be, into the files of a package.
import { existsSync } from 'node:fs'
import { mkdtemp, readdir, readFile, rm, stat } from 'node:fs/promises'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { basename, dirname, join, resolve } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { pathToFileURL } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import type { InlineConfig, Plugin } from 'vite'
import { checkLimit, DEFAULT_LIMITS } from '../../protocol/limits.ts'
import { MANIFEST_FILE, parseManifest } from '../../protocol/manifest.ts'
import { Refusal } from '../../protocol/refusal.ts'
import { contentOf, type Files, filesIn } from '../base/files.ts'
import { decodeText } from '../base/text-encoding.ts'
import { filesOf } from '../features/gadgets/index.ts'

export interface Project {
  /** A folder, or a file that could be uploaded as it is. */
  path: string
  entry?: string
}

/** Hidden files may hold secrets, and everyone in a wave can read its gadgets' packages. */
const NOT_FOR_PACKAGE =
  /(^|\/)(\.|(node_modules|__MACOSX|Thumbs\.db|desktop\.ini)$)|~$|\.(test|spec)\.\w+$|^[^/]+\.(zip|xdc)$|^dist-xdc$|\.tgz$|^(package(-lock)?\.json|vitest\.config\.\w+)$/i

export function isForPackage(path: string): boolean {
  return !NOT_FOR_PACKAGE.test(path)
}

export function nameOf({ path }: Project): string {
  return basename(resolve(path))
}

export async function isFolder({ path }: Project): Promise<boolean> {
  if (!existsSync(path))
    throw new Refusal(
      'missing',
      `There is no ${resolve(path)}. Make a gadget there with: wavehost new ${path}`,
    )
  return (await stat(path)).isDirectory()
}

/**
 * Reads a folder's files into memory, so that one that is saved meanwhile cannot differ between the check and the
 * package.
 */
export async function filesOfProject(project: Project): Promise<Files> {
  const folder = resolve(project.path)
  if (!(await isFolder(project)))
    return filesOf({ name: nameOf(project), bytes: await readFile(folder) }, DEFAULT_LIMITS)
  const isBuilt = (await readdir(folder)).some((name) => /^vite\.config\.[cm]?[jt]s$/.test(name))
  const files = isBuilt ? await build(folder) : await inMemory(await filesIn(folder, isForPackage))
  // A gadget that is only in a subfolder suggests that the wrong folder was given, all of whose files would be
  // published.
  const starts = [...files.keys()].filter((path) => path === MANIFEST_FILE || /\.(html?|xml)$/i.test(path))
  if (!project.entry && starts.every((path) => path.includes('/'))) {
    const fix = starts[0]
      ? `give the folder that does, such as ${dirname(starts[0])}, or name a page with --entry`
      : 'add an index.html'
    throw new Refusal('malformed', `${folder} has no HTML page and no gadget XML at its top, so ${fix}.`)
  }
  return files
}

async function inMemory(files: Files): Promise<Files> {
  checkLimit(DEFAULT_LIMITS, 'files', files.size)
  let size = 0
  for (const [path, content] of files) {
    const bytes = await buffer(content())
    size += bytes.length
    checkLimit(DEFAULT_LIMITS, 'unpacked', size)
    files.set(path, contentOf(bytes))
  }
  return files
}

/** The project's own Vite, so that its plug-ins work and Wavehost's install needs none. */
async function viteOf(folder: string): Promise<{ build(config: InlineConfig): Promise<unknown> }> {
  let path: string
  try {
    path = createRequire(join(folder, 'package.json')).resolve('vite')
  } catch {
    throw new Refusal(
      'missing',
      `This gadget is built with Vite, which is not installed, so run npm install in ${folder}.`,
    )
  }
  // Up to version 6 this is Vite's CommonJS entry.
  const module = await import(/* @vite-ignore */ pathToFileURL(path).href)
  return module.default ?? module
}

/**
 * Disables the plug-in with which most webxdc projects zip `dist`. It would complain, since this build writes
 * elsewhere.
 */
const WITHOUT_ZIPPING: Plugin = {
  name: 'wavehost:without-zipping',
  configResolved({ plugins }) {
    for (const plugin of plugins) if (plugin.name === 'vite-plugin-zip-pack') plugin.closeBundle = () => {}
  },
}

async function build(root: string): Promise<Files> {
  const manifestPath = join(root, MANIFEST_FILE)
  const manifest =
    existsSync(manifestPath) && parseManifest(decodeText(await readFile(manifestPath)), MANIFEST_FILE)
  const vite = await viteOf(root)
  const outDir = await mkdtemp(join(tmpdir(), 'wavehost-build-'))
  try {
    await vite
      .build({
        root,
        base: './',
        logLevel: 'silent',
        plugins: [WITHOUT_ZIPPING],
        build: { outDir, emptyOutDir: true, reportCompressedSize: false },
      })
      .catch((error: Error) => {
        throw new Refusal(
          'malformed',
          stripVTControlCharacters(error.message)
            .replace(/\n\s+at .*/g, '')
            .trim(),
        )
      })
    const beside = manifest ? [MANIFEST_FILE, (manifest.picture ?? '').replace(/^\.\//, '')] : []
    const isBeside = (path: string): boolean => beside.some((wanted) => `${wanted}/`.startsWith(`${path}/`))
    return await inMemory(new Map([...(await filesIn(outDir)), ...(await filesIn(root, isBeside))]))
  } finally {
    await rm(outDir, { recursive: true, force: true })
  }
}
