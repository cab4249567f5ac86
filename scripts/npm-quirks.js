// Workarounds for two npm problems, which affect `npm start` and `npm install -g`.
import { cpSync, existsSync, lstatSync, readFileSync, realpathSync, unlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

/**
 * The start script uses `exec`, since a shell left between npm and the server would swallow SIGTERM.
 * Windows has no such command, so it gets one that runs its arguments.
 * @type {() => void}
 */
export function provideExec() {
  if (process.platform === 'win32') writeFileSync('node_modules/.bin/exec.cmd', '@%*\r\n')
}

/**
 * For a global install from git, npm links its temporary clone into place, unpacks the package
 * through that link, and then deletes the clone. This puts back the folder that it meant to unpack into,
 * with the dependencies that were in it.
 * @type {() => void}
 */
export function unlinkTemporaryClone() {
  const { npm_config_global: isGlobal, npm_config_global_prefix: prefix } = process.env
  if (isGlobal !== 'true' || !prefix || !process.cwd().includes('_cacache')) return
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'wavehost')
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return
  if (realpathSync(installed) !== realpathSync('.')) return
  unlinkSync(installed)
  /** @type {{ packages: Record<string, { dev?: boolean }> }} */
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'))
  for (const [path, { dev }] of Object.entries(packages)) {
    if (path && !dev && existsSync(path)) cpSync(path, join(installed, path), { recursive: true })
  }
}
