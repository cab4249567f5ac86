import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

/**
 * Identifies the build. It changes with the frames' SDK, and with any of the page's scripts and styles, whose hashes
 * are in the page.
 */
export function releaseOf(assets: string): string {
  const hash = createHash('sha256')
  for (const file of ['host/index.html', 'sdk/frame.js']) hash.update(readFileSync(join(assets, file)))
  return hash.digest('hex').slice(0, 12)
}
