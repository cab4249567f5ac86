import { once } from 'node:events'
import { createServer } from 'node:http'
import type { Logger } from 'pino'
import { codeOf, StartupError } from '../../base/startup-error.ts'
import type { Metrics } from './metrics.ts'

/** Metrics have a port of their own, so that no mistake in a proxy's rules can publish them. Returns a way to stop. */
export async function serveMetrics(
  metrics: Metrics,
  address: { port: number; host: string },
  logger: Logger,
): Promise<() => Promise<void>> {
  const http = createServer(async (request, response) => {
    if (request.url?.split('?')[0] !== '/metrics')
      return void response.writeHead(404).end('The metrics are at /metrics.\n')
    try {
      const text = await metrics.read()
      response.writeHead(200, { 'Content-Type': metrics.contentType }).end(text)
    } catch (err) {
      logger.error({ err }, 'The metrics could not be read.')
      response.writeHead(500).end()
    }
  })
  await once(http.listen(address), 'listening').catch((error: unknown) => {
    metrics.stop()
    throw new StartupError(
      `Metrics cannot be served on port ${address.port} of ${address.host} (${codeOf(error)}), so check --metrics-port and --metrics-host.`,
    )
  })
  return async () => {
    metrics.stop()
    const closed = once(http.close(), 'close')
    http.closeAllConnections()
    await closed
  }
}
