// Two things that npm needs help with, for `npm start` and `npm install -g` to do what they say.
import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync, writeFileSync } from 'node:fs'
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
 * through that link, and then deletes the clone. This puts back the folder that it meant to unpack into.
 * @type {() => void}
 */
export function unlinkTemporaryClone() {
  const { npm_config_global: isGlobal, npm_config_global_prefix: prefix } = process.env
  if (isGlobal !== 'true' || !prefix || !process.cwd().includes('_cacache')) return
  const installed = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'wavehost')
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink()) return
  if (realpathSync(installed) !== realpathSync('.')) return
  unlinkSync(installed)
  mkdirSync(installed)
}
