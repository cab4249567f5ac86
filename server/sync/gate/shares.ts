// A client id and a post stay in a document for ever. If they counted towards its size, one person could fill a wave
// for good. So each has a pool of its own, of which nobody can take more than they leave to the others.
import { DEFAULT_LIMITS, type Limits } from '../../../protocol/limits.ts'
import { Refusal } from '../../../protocol/refusal.ts'
import type { Batch } from './batch.ts'

/** A pool has one place for every so many bytes of the wave document limit. */
const BYTES_PER = { client: 256, post: 512 }

/** Everyone may have this many, even when the pool is empty. */
const MIN_SHARE = 250

/** A client that was offline brings one id for each time that it was started. */
const MAX_NEW_CLIENTS_PER_UPDATE = 1000

function poolOf(kind: keyof typeof BYTES_PER, limits: Limits): number {
  return Math.max(limits.document, DEFAULT_LIMITS.document) / BYTES_PER[kind]
}

/** `total` and `countOwn` include what is being asked for. Counting is slow, and seldom needed. */
function exceedsShare(pool: number, total: number, countOwn: () => number): boolean {
  return total > pool / 2 && countOwn() > Math.max(MIN_SHARE, pool - total)
}

function tooManyClients(): Refusal {
  return new Refusal(
    'tooLarge',
    'You are over your limit of client ids in this wave. Write over HTTP, or duplicate the wave.',
  )
}

/** Refuses an update that is the first to write under `added` client ids, if that is too many for its author. */
export function checkClientShare(batch: Batch, author: string, added: number, limits: Limits): void {
  if (added === 0) return
  if (added > MAX_NEW_CLIENTS_PER_UPDATE)
    throw new Refusal('tooLarge', 'That is over the limit of 1,000 new client ids in one update.')
  const pool = poolOf('client', limits)
  const total = batch.clientCount + added
  const countOwn = (): number =>
    added + batch.claims.heldBy(author).filter((client) => batch.nextClock(client) > 0).length
  if (total > 2 * pool || exceedsShare(pool, total, countOwn)) throw tooManyClients()
}

/** An id that only announces presence is not in the document, and costs much less. */
export function checkClaimShare(batch: Batch, author: string, limits: Limits): void {
  if (batch.claims.heldBy(author).length >= poolOf('client', limits) / 2) throw tooManyClients()
}

/** For histories that no gate has judged. It leaves room for the ids under which the server itself writes. */
export function checkClientTotal(total: number, limits: Limits): void {
  const most = 3 * poolOf('client', limits)
  if (total > most)
    throw new Refusal(
      'tooLarge',
      `That is over the limit of ${most.toLocaleString('en')} client ids in a wave.`,
    )
}

export function checkPostShare(batch: Batch, author: string, limits: Limits): void {
  const { posts } = batch.document
  const countOwn = (): number => {
    let count = 1
    for (const post of posts.values()) if (post.author === author) count++
    return count
  }
  if (exceedsShare(poolOf('post', limits), posts.size + 1, countOwn)) {
    throw new Refusal(
      'tooLarge',
      'You are over your limit of posts in this wave, counting removed ones. Duplicate the wave to go on.',
    )
  }
}
