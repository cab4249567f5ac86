import { isIP } from 'node:net'
import { parseSubnets, type Subnet } from '../../auth/proxies.ts'
import { parsePort, type SettingGroup } from '../../base/settings.ts'
import { StartupError } from '../../base/startup-error.ts'

const LOG_LEVELS = ['error', 'warn', 'info', 'debug'] as const
const MAX_DRAIN_SECONDS = 600

export interface MonitoringSettings {
  /** The proxies whose forwarded headers count. */
  proxies: Subnet[]
  metrics?: { port: number; host: string }
  logLevel: (typeof LOG_LEVELS)[number]
  /** How long a server that has been told to stop goes on serving, while it says that it is not ready. */
  drainSeconds: number
}

function parseSeconds(text: string): number | undefined {
  return /^\d+(\.\d+)?$/.test(text) && Number(text) <= MAX_DRAIN_SECONDS ? Number(text) : undefined
}

export const MONITORING: SettingGroup<MonitoringSettings> = {
  flags: [
    [
      '--trust-proxy <addresses>',
      'the proxies whose X-Forwarded headers count, as addresses or CIDRs with commas between (default: none)',
      'list',
    ],
    ['--metrics-port <number>', 'serve Prometheus metrics on this port (default: none)'],
    ['--metrics-host <address>', 'the address to serve them on (default: 127.0.0.1)'],
    [
      '--log-level <level>',
      `${LOG_LEVELS.join(', ')}; the last adds a line for each request (default: info)`,
    ],
    ['--drain-seconds <number>', 'how long to fail /readyz and go on serving before stopping (default: 0)'],
  ],
  read(read) {
    const port = read('metrics-port', 'a number from 1 to 65535', (text) => parsePort(text) || undefined)
    const host = read('metrics-host', 'an IP address', (text) => (isIP(text) ? text : undefined))
    if (host && !port)
      throw new StartupError('--metrics-host does nothing by itself, so add --metrics-port or leave it out.')
    return {
      proxies: read('trust-proxy', 'addresses or CIDRs, such as 127.0.0.1,10.0.0.0/24', parseSubnets) ?? [],
      metrics: port ? { port, host: host ?? '127.0.0.1' } : undefined,
      logLevel:
        read('log-level', `one of ${LOG_LEVELS.join(', ')}`, (text) =>
          LOG_LEVELS.find((level) => level === text.toLowerCase()),
        ) ?? 'info',
      drainSeconds: read('drain-seconds', `a number from 0 to ${MAX_DRAIN_SECONDS}`, parseSeconds) ?? 0,
    }
  },
}
