import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

/** A page names its scripts and styles by their hashes, so this changes whenever any of them does, or the SDK in frames. */
export function releaseOf(assets: string): string {
  const hash = createHash('sha256')
  for (const file of ['host/index.html', 'sdk/frame.js']) hash.update(readFileSync(join(assets, file)))
  return hash.digest('hex').slice(0, 12)
}
