import type { Router } from 'express'
import type { BackgroundJob } from '../base/background-jobs.ts'
import type { PersonalSocketHandler } from '../sync/socket/endpoint.ts'
import type { Route } from './route.ts'

/** What a feature adds to the server. */
export interface Feature {
  /** Its part of the API, from `implement`. */
  routes?: Route[]
  /** Middleware, and whatever it serves outside the API. It is mounted at the base path, ahead of every route. */
  router?: Router
  /** Sockets at `/sync/NAME` that belong to a person and to no wave. */
  sockets?: Record<string, PersonalSocketHandler>
  jobs?: BackgroundJob[]
  /** Called when the server has been told to stop, while it still serves. */
  beginDrain?(): Promise<void>
  /** Called once no request or job is under way, while storage is still open. */
  stop?(): Promise<void>
}
