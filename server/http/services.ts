import type { Logger } from 'pino'
import type { Limits } from '../../protocol/limits.ts'
import type { Credentials } from '../access/credentials.ts'
import type { Rates } from '../access/rates.ts'
import type { Site } from '../access/site.ts'
import type { Policy } from '../accounts/policy.ts'
import type { Bus } from '../cluster/bus.ts'
import type { Library } from '../gadgets/library.ts'
import type { XmlGadgets } from '../gadgets/xml/xml-gadgets.ts'
import type { Eraser } from '../history/eraser.ts'
import type { History } from '../history/history.ts'
import type { Digests } from '../inbox/digests.ts'
import type { Doorbells } from '../inbox/doorbells.ts'
import type { Outside } from '../outside/outside.ts'
import type { Rounds } from '../rounds/rounds.ts'
import type { Store } from '../storage/store.ts'
import type { Rooms } from '../sync/rooms.ts'
import type { Importer } from '../transfer/import.ts'

/** What the routes work with. */
export interface Services {
  store: Store
  rooms: Rooms
  history: History
  rounds: Rounds
  eraser: Eraser
  digests: Digests
  doorbells: Doorbells
  importer: Importer
  library: Library
  xmlGadgets: XmlGadgets
  outside: Outside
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
