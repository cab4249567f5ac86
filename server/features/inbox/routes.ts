import { INBOX_ROUTES } from '../../../protocol/routes/inbox.ts'
import type { BackgroundJob } from '../../base/background-jobs.ts'
import type { Feature } from '../../http/feature.ts'
import { implement } from '../../http/route.ts'
import type { InboxParts } from './inbox.ts'
import { Inbox } from './inbox.ts'

export function inboxFeature(parts: InboxParts): Feature {
  const { store, indexer, notifier } = parts
  const inbox = new Inbox(parts)
  const routes = implement(INBOX_ROUTES, {
    'GET /waves': async ({ session }) => ({ items: await inbox.of(session.person.id) }),

    'PATCH /waves/:wave/filing': ({ member, body }) => inbox.file(member, body),

    'GET /waves/:wave/unread': async ({ member }) => ({ items: await inbox.unreadIn(member) }),

    'POST /waves/:wave/read': ({ member, body }) => inbox.markRead(member, body),

    'GET /search': async ({ session, query: { q, before }, nextPage }) => {
      const { items, nextBefore } = await inbox.search(session.person.id, q, before)
      return { items, next: nextBefore === undefined ? undefined : nextPage({ q, before: nextBefore }) }
    },
  })

  const warning = 'Waves that are missing from inboxes and search could not be looked for.'
  const jobs: BackgroundJob[] = [{ everyMs: 5000, run: () => indexer.enqueueFailed(), warning }]
  // Another node may have died between committing and indexing.
  if (store.isShared) jobs.push({ everyMs: 60_000, run: () => indexer.enqueueBehind(), warning })

  return {
    routes,
    jobs,
    sockets: { inbox: (participantId, connection) => notifier.add(participantId, connection) },
  }
}
