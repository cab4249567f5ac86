import { api } from './api.ts'

/** How a replica reaches the server. The simulator gives each of its people one of their own. */
export interface Transport {
  call: typeof api
  /** The default is the global one. */
  WebSocket?: typeof WebSocket
  /** Without one, the caller is whoever the browser's cookie says. */
  token?: string
}

export const DIRECT_TRANSPORT: Transport = { call: api }
