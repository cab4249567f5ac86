import { isIPv6 } from 'node:net'
import { fileURLToPath } from 'node:url'
import { Command } from 'commander'
import { isLoopback, isWildcard, lanAddresses } from '../auth/site.ts'
import { createLogger } from '../base/logging.ts'
import { strayVariables } from '../base/settings.ts'
import { type RunningServer, startServer } from '../server.ts'
import { addSettings, readSettings, type Settings } from '../settings.ts'
import { describeLocation } from '../storage/db/location.ts'
import { untilSignalled } from './signals.ts'

function greeting(settings: Settings, { port, policy }: RunningServer): string {
  const { host, publicUrl } = settings
  const urlOf = (address: string): string => `http://${isIPv6(address) ? `[${address}]` : address}:${port}`
  const lines = [`Wavehost is listening on ${urlOf(isWildcard(host) ? 'localhost' : host)}`]
  if (isWildcard(host)) lines.push(...lanAddresses().map((address) => `On your network: ${urlOf(address)}`))
  if (publicUrl) lines.push(`Public address: ${publicUrl.href}`)
  lines.push(`Data is kept in ${describeLocation(settings)}`)
  if (isLoopback(host) && !publicUrl) {
    lines.push('Only this computer can reach it. To let phones on your network in, add --host 0.0.0.0')
  } else {
    lines.push(...policy.describeForStrangers())
  }
  return lines.join('\n')
}

export function serveCommand(assets: URL): Command {
  const command = addSettings(new Command('serve').description('run the server'))
  return command.action(async () => {
    const settings = readSettings(command, process.env)
    const logger = createLogger(settings.monitoring.logLevel, process.stderr)
    // This is only a warning, since the variable may be for another command, or for another release.
    for (const variable of strayVariables(command, process.env))
      logger.warn(
        { variable },
        'This variable is not a setting, and is ignored. "wavehost serve --help" lists those that are.',
      )
    const server = await startServer({ ...settings, assets: fileURLToPath(assets), logger })

    const signalled = untilSignalled()
    console.log(greeting(settings, server))
    await signalled
    await server.stop()
    console.log('Wavehost has stopped.')
  })
}
