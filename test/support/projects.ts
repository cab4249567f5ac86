import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { parseTar } from 'nanotar'
import { ROOT, scratchFolder } from './folders.ts'
import { launch, wavehost } from './server.ts'

export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true })
    writeFileSync(join(folder, path), content)
  }
  return folder
}

/** A scratch folder with these files in it. */
export function folderOf(files) {
  return writeFiles(scratchFolder(), files)
}

/** Does what `npm install` would, with no registry: unpacks the project's Wavehost, and links our copies of the rest. */
export function install(folder) {
  const { wavehost: tarball, ...libraries } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  ).devDependencies
  const files = parseTar(gunzipSync(readFileSync(join(folder, tarball.replace('file:', '')))))
  const modules = join(folder, 'node_modules')
  writeFiles(
    modules,
    Object.fromEntries(files.map(({ name, data }) => [name.replace('package', 'wavehost'), data ?? ''])),
  )
  for (const name of [...Object.keys(libraries), 'libsql'])
    symlinkSync(join(ROOT, 'node_modules', name), join(modules, name), 'junction')
}

/** Runs `wavehost new` outside the checkout. `run` launches a script from the project's node_modules. */
export async function newProject(...flags) {
  const cwd = join(scratchFolder(), 'My gadget')
  const { code, stderr } = await wavehost(['new', cwd, ...flags]).exited
  if (code !== 0) throw new Error(stderr)
  const run = (script, ...parameters) =>
    launch([process.execPath, join(cwd, 'node_modules', script), ...parameters], {
      cwd,
      env: { NO_COLOR: '1' },
    })
  return { folder: cwd, run }
}
