// What the server and `sdk/network-check.ts` agree on. That script runs in place of a page whose network is open.

/** A query parameter that asks for a gadget's page itself, with the network closed. */
export const CLOSED_PARAMETER = 'closed'

/**
 * Host pages of the first release do not tell a frame its origins, but they do pass its requests to the server, in the
 * name of its instance. The answer to a request for this URL is that instance's accepted origins, as JSON.
 */
export const ACCEPTED_ORIGINS_URL = 'wavehost:accepted-origins'
