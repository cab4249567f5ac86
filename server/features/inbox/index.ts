export { ActivityIndexer } from './activity-indexer.ts'
export { InboxNotifier } from './inbox-notifier.ts'
export { inboxFeature } from './routes.ts'
