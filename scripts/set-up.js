// Brings a checkout up to date: installs if the lock file has changed, and builds if the source has.
// It runs before anything is installed, so it is plain JavaScript with no dependencies.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { provideExec, unlinkTemporaryClone } from './npm-quirks.js'

const SOURCES = [
  'protocol',
  'server',
  'host',
  'sdk',
  'gadgets',
  'templates',
  'scripts',
  'tsconfig.json',
  'package.json',
]
const LOCK = 'package-lock.json'

/** @type {(path: string) => string[]} */
const filesUnder = (path) =>
  statSync(path).isDirectory() ? readdirSync(path).flatMap((name) => filesUnder(join(path, name))) : [path]

/**
 * Runs `step` unless `stamp` says that it has already run on these very files.
 * @type {(stamp: string, inputs: string[], step: () => void | Promise<void>) => Promise<void>}
 */
async function ifStale(stamp, inputs, step) {
  const hash = createHash('sha256')
  for (const file of inputs.flatMap(filesUnder).sort()) hash.update(`${file}\0`).update(readFileSync(file))
  const fingerprint = hash.digest('hex')
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint) return
  await step()
  writeFileSync(stamp, fingerprint)
}

function install() {
  // npm has just installed when it runs `prepare`, though a global install from git skips the build tools.
  if (process.argv.includes('--installed') && existsSync('node_modules/vite')) return
  console.error('Installing dependencies…')
  const command = 'npm ci --include=dev --ignore-scripts --global=false --dry-run=false --no-audit --no-fund'
  const { status } = spawnSync(command, { shell: true, stdio: ['ignore', process.stderr, 'inherit'] })
  if (status !== 0) process.exit(status ?? 1)
}

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number)
// These are the versions in `engines`, which are those that Vite runs on.
if (!((major === 20 && minor >= 19) || (major === 22 && minor >= 12) || major > 22)) {
  console.error(
    `Wavehost needs Node 22.12 or later, or Node 20 from 20.19, and this is Node ${process.versions.node}.`,
  )
  process.exit(1)
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
await ifStale('node_modules/.wavehost-lock', [LOCK], install)
await ifStale('dist/.sources', [...SOURCES, LOCK], async () => {
  console.error('Building…')
  const { buildAll } = await import('./build.js')
  await buildAll()
})
provideExec()
unlinkTemporaryClone()
