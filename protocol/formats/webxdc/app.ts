import { MAX_UPDATE_BYTES } from './updates.ts'

/** Apps load their API from here. The frame has it already, so in a stored package this file is empty. */
export const API_FILE = 'webxdc.js'

/** What a card shows of a webxdc package, beside its title. */
export interface WebxdcDetails {
  /** A path in the package. */
  icon?: string
  sourceUrl?: string
}

/** What the server tells the script in an app's frame. Each is the path of a URL. */
export interface AppFrameConfig {
  root: string
  databaseScript: string
  workerScript: string
}

/** The largest realtime packet, in Base64 and in the list that holds it. */
export const MAX_PACKETS_LENGTH = 4 * Math.ceil(MAX_UPDATE_BYTES / 3) + 4
