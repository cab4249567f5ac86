// Tracks which npm packages the build puts into each folder of dist/, and writes their licence notices there.
import { readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs'
import { join, sep } from 'node:path'

/** @typedef {{ name: string, version: string, license: string }} Package */
/** @typedef {Package & { notice: string }} InstalledPackage */

/** Matches a path up to the folder of the innermost package that holds it. */
const PACKAGE_FOLDER = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/

export class BundledPackages {
  /**
   * The folders of the installed packages, by the output folder that holds their code.
   * @type {Map<string, Set<string>>}
   */
  #byOutput = new Map()
  #nodeModules = `${realpathSync('node_modules').replaceAll(sep, '/')}/`

  /**
   * Records that these files went into an output folder. Wavehost's own files are skipped.
   * @type {(output: string, files: string[]) => void}
   */
  add(output, files) {
    const folders = this.#byOutput.get(output) ?? new Set()
    this.#byOutput.set(output, folders)
    for (const file of files) {
      const path = file.replaceAll(sep, '/')
      const folder = path.startsWith(this.#nodeModules) && PACKAGE_FOLDER.exec(path)?.[0]
      if (folder) folders.add(folder)
    }
  }

  /**
   * A plugin that records the modules of each chunk that a build emits.
   * @type {(output: string) => import('vite').Plugin}
   */
  plugin(output) {
    return {
      name: 'bundled-packages',
      // This hook runs before Vite drops the chunks that hold only CSS.
      renderChunk: (_code, { moduleIds }) => this.add(output, moduleIds),
    }
  }

  /** @type {() => Package[]} */
  all() {
    return readPackages([...this.#byOutput.values()].flatMap((folders) => [...folders]))
  }

  /**
   * Writes one LICENSES.md for each output folder. Several builds may share a folder, so this is called after the last.
   * @type {() => void}
   */
  writeNotices() {
    for (const [output, folders] of this.#byOutput) {
      const sections = readPackages([...folders]).map(
        ({ name, version, license, notice }) => `\n## ${name} ${version} (${license})\n\n${notice}\n`,
      )
      const heading = '# Licenses\n\nThe files in this folder include these packages.\n'
      writeFileSync(join(output, 'LICENSES.md'), heading + sections.join(''))
    }
  }
}

/**
 * Sorts packages by name and version, the same way in every locale, and drops repeats.
 * @type {<T extends Package>(packages: T[]) => T[]}
 */
export function sortedUnique(packages) {
  const byId = new Map(packages.map((each) => [`${each.name} ${each.version}`, each]))
  return [...byId].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, each]) => each)
}

/** @type {(folders: string[]) => InstalledPackage[]} */
function readPackages(folders) {
  return sortedUnique([...new Set(folders)].map(readPackage))
}

/** @type {(folder: string) => InstalledPackage} */
function readPackage(folder) {
  /**
   * @type {{ name: string, version: string, license?: string, licenses?: Array<{ type: string }>,
   *   author?: string | { name: string } }}
   */
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const { name, version, author } = manifest
  // Packages as old as jQuery 1.9 have a list in place of the `license` field.
  const license = manifest.license ?? manifest.licenses?.map(({ type }) => type).join(' OR ')
  if (!license) throw new Error(`${name} ${version} is bundled, but declares no licence.`)
  const by = author ? `, by ${typeof author === 'string' ? author : author.name}` : ''
  const notice = readNotice(folder) || `Published under the ${license} licence${by}, with no licence file.`
  return { name, version, license, notice }
}

/**
 * The text of a package's licence and NOTICE files, or failing those the licence section of its README.
 * @type {(folder: string) => string}
 */
function readNotice(folder) {
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile())
  const names = files.map(({ name }) => name).sort()
  /** @type {(pattern: RegExp) => string} */
  const read = (pattern) =>
    names
      .filter((name) => pattern.test(name))
      .map((name) => readFileSync(join(folder, name), 'utf8').replaceAll('\r\n', '\n').trim())
      .join('\n\n')
  return (
    read(/^((mit-)?licen[cs]e|copying|notice)\b/i) ||
    (/^#+ *licen[cs]e *\n(.*?)(?=\n#|$(?!\n))/ims.exec(read(/^readme\.md$/i))?.[1]?.trim() ?? '')
  )
}
