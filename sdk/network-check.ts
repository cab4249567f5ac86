// The script that the server sends in place of a page whose network is open. Any frame can navigate itself to that
// page's URL, and the server cannot tell such a request from the host's. Only the host knows which instance a frame
// belongs to. So this asks the host, and lets the gadget's page into the window only if that instance has the origins.
import type { OutboundRequest } from '../protocol/formats/xml.ts'
import { ACCEPTED_ORIGINS_URL, CLOSED_PARAMETER } from '../protocol/network-check.ts'
import { openChannel } from './core/channel.ts'

/** The origins that this window's Content-Security-Policy allows. */
const allowed: string[] = JSON.parse(document.currentScript?.dataset.origins ?? '')

const closedUrl = new URL(location.href)
closedUrl.search += `&${CLOSED_PARAMETER}`

async function acceptedOrigins(): Promise<string[]> {
  // The host is always the top page. Any other parent may be a gadget, which could answer as it liked.
  if (parent === window || parent !== top) return []
  const channel = openChannel()
  const origins = await new Promise<string[] | undefined>((resolve) =>
    channel.on('start', ({ network }) => resolve(network)),
  )
  if (origins) return origins
  const request: OutboundRequest = { url: ACCEPTED_ORIGINS_URL, method: 'GET', headers: {} }
  const answer = await channel.ask({ type: 'request', text: JSON.stringify(request) })
  return JSON.parse(answer?.text ?? '[]')
}

async function fetchPage(): Promise<string | undefined> {
  const response = await fetch(closedUrl)
  return response.ok ? response.text() : undefined
}

// If `document.open()` runs before this load event has finished, the new document gets no load event.
const loaded = new Promise((resolve) => addEventListener('load', () => setTimeout(resolve)))

async function run(): Promise<void> {
  const [accepted, page] = await Promise.all([
    acceptedOrigins().catch((): string[] => []),
    fetchPage(),
    loaded,
  ])
  if (page === undefined || !allowed.every((origin) => accepted.includes(origin)))
    return location.replace(closedUrl)
  document.open()
  document.write(page)
  document.close()
}

void run()
