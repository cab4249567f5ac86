import type { Router } from 'express'

/** A part of the server with routes or background work of its own, which the rest does not depend on. */
export interface Feature {
  /** Mounted at the base path, ahead of the API and the pages. */
  routes: Router
  /** Called when the server has been told to stop, while it still serves. */
  beginDrain?(): Promise<void>
  /** Called once no request is under way, while storage is still open. */
  stop?(): Promise<void>
}
