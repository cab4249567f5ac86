import { cpSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { DIST, scratchFolder } from './folders.ts'

/** A copy of dist/ that stands for a later release: the same page, with every script renamed. */
export function nextRelease() {
  const dist = scratchFolder()
  for (const name of readdirSync(DIST)) {
    if (name === 'host') cpSync(join(DIST, name), join(dist, name), { recursive: true })
    else symlinkSync(join(DIST, name), join(dist, name), 'junction')
  }
  const rename = (text) => text.replace(/(-[\w-]{8})\.js\b/g, '$1-next.js')
  for (const name of readdirSync(join(dist, 'host'), { recursive: true })) {
    const path = join(dist, 'host', name)
    if (!/\.(html|js|br|gz)$/.test(name)) continue
    const text = readFileSync(path, 'utf8')
    rmSync(path)
    if (/\.(html|js)$/.test(name)) writeFileSync(join(dist, 'host', rename(name)), rename(text))
  }
  return dist
}
