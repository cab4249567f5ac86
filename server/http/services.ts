import type { Logger } from 'pino'
import type { Limits } from '../../protocol/limits.ts'
import type { Credentials } from '../auth/credentials.ts'
import type { Policy } from '../auth/policy.ts'
import type { Rates } from '../auth/rates.ts'
import type { Site } from '../auth/site.ts'
import type { OutboundHttp } from '../base/outbound-http.ts'
import type { XmlGadgets } from '../features/gadgets/formats/xml/xml-gadgets.ts'
import type { Library } from '../features/gadgets/library.ts'
import type { Eraser } from '../features/history/eraser.ts'
import type { PostHistory } from '../features/history/post-history.ts'
import type { ActivityIndexer } from '../features/inbox/activity-indexer.ts'
import type { InboxNotifier } from '../features/inbox/inbox-notifier.ts'
import type { Rounds } from '../features/rounds/rounds.ts'
import type { Importer } from '../features/transfer/import.ts'
import type { Store } from '../storage/store.ts'
import type { Bus } from '../sync/room/bus.ts'
import type { Rooms } from '../sync/room/rooms.ts'

/** What the routes work with. */
export interface Services {
  store: Store
  rooms: Rooms
  history: PostHistory
  rounds: Rounds
  eraser: Eraser
  digests: ActivityIndexer
  inboxNotifier: InboxNotifier
  importer: Importer
  library: Library
  xmlGadgets: XmlGadgets
  outside: OutboundHttp
  site: Site
  credentials: Credentials
  rates: Rates
  policy: Policy
  bus: Bus
  limits: Limits
  logger: Logger
  /** The folder that holds the built host, SDK and gadgets. */
  assets: string
}
