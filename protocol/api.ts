// The whole HTTP API. The page must import only types from here and from routes/, or it would bundle zod.

import { ADMIN_ROUTES } from './routes/admin.ts'
import type { Routes } from './routes/declaration.ts'
import { GADGET_ROUTES } from './routes/gadgets.ts'
import { GADGET_POST_ROUTES, HISTORY_ROUTES, MESSAGE_POST_ROUTES } from './routes/history.ts'
import { INBOX_ROUTES } from './routes/inbox.ts'
import { MESSAGE_ROUTES } from './routes/messages.ts'
import { PEOPLE_ROUTES } from './routes/people.ts'
import { PUBLISHING_ROUTES } from './routes/publishing.ts'
import { ROBOT_ROUTES } from './routes/robots.ts'
import { ROUND_ROUTES } from './routes/rounds.ts'
import { SERVER_ROUTES } from './routes/server.ts'
import { STATE_ROUTES } from './routes/state.ts'
import { TRANSFER_ROUTES } from './routes/transfer.ts'
import { WAVE_ROUTES } from './routes/waves.ts'

/** By OpenAPI tag. Generated clients name their classes after these, so a route never moves to another. */
export const API = {
  People: PEOPLE_ROUTES,
  Waves: WAVE_ROUTES,
  Messages: { ...MESSAGE_ROUTES, ...MESSAGE_POST_ROUTES },
  Gadgets: { ...GADGET_ROUTES, ...GADGET_POST_ROUTES },
  State: { ...STATE_ROUTES, ...ROUND_ROUTES },
  History: HISTORY_ROUTES,
  Inbox: INBOX_ROUTES,
  Export: { ...TRANSFER_ROUTES, ...PUBLISHING_ROUTES },
  Robots: ROBOT_ROUTES,
  Admin: ADMIN_ROUTES,
  Server: SERVER_ROUTES,
} satisfies Record<string, Routes>

/** Turns `A | B` into `A & B`. */
type Intersection<Union> = (Union extends unknown ? (each: Union) => void : never) extends (
  all: infer All,
) => void
  ? All
  : never

/** Every declaration, by its method and path. */
export type ApiRoutes = Intersection<(typeof API)[keyof typeof API]>
