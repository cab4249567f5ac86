import type { Limits } from '../../../protocol/limits.ts'
import { MAX_POSTS_IN_USAGE, type Usage } from '../../../protocol/routes/waves.ts'
import type { Work } from '../../base/slices.ts'
import type { WaveDocument } from '../../sync/document/wave-document.ts'

/** How much of the wave document limit is taken, and by which posts. */
export function* usageOf(document: WaveDocument, limits: Limits): Work<Usage> {
  const posts: Usage['posts'] = []
  for (const [id, { kind, author, gone }] of document.posts) {
    if (!gone) posts.push({ id, kind, author, size: document.sizeOfPost(id) })
    yield
  }
  posts.sort((a, b) => b.size - a.size)
  return { size: document.size, limit: limits.document, posts: posts.slice(0, MAX_POSTS_IN_USAGE) }
}
