import { prologueOf, rewriteHtml } from '../../../../../protocol/markup-urls.ts'

/**
 * Inserts a script before all of the page's own. `start` may end inside a character, so it is decoded as Latin-1, which
 * preserves every byte.
 */
export function withScript(start: Uint8Array, script: string): Buffer {
  const page = rewriteHtml(Buffer.from(start).toString('latin1'), String)
  const at = prologueOf(page).length
  return Buffer.from(page.slice(0, at) + script + page.slice(at), 'latin1')
}
