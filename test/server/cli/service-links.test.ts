import { Command } from 'commander'
import { expect, test } from 'vitest'
import { strayVariables } from '../../../server/base/settings.ts'
import { addSettings, readSettings } from '../../../server/settings.ts'

const command = addSettings(new Command()).parse([], { from: 'user' })

/** What Kubernetes and Docker set between them, for a service with this prefix. */
function linksOf(prefix, protocol = 'tcp', host = '10.0.0.7') {
  const address = `${protocol}://${host}:80`
  const port = `${prefix}_PORT_80_${protocol.toUpperCase()}`
  return {
    [`${prefix}_SERVICE_HOST`]: host,
    [`${prefix}_SERVICE_PORT`]: '80',
    [`${prefix}_SERVICE_PORT_HTTP_ALT`]: '80',
    [`${prefix}_PORT`]: address,
    [port]: address,
    [`${port}_PROTO`]: protocol,
    [`${port}_PORT`]: '80',
    [`${port}_ADDR`]: host,
    [`${prefix}_NAME`]: `/node_1/${prefix.toLowerCase()}`,
    [`${prefix}_ENV_WAVEHOST_DATA`]: '/data',
  }
}

const LINKS = {
  ...linksOf('WAVEHOST'),
  ...linksOf('WAVEHOST_METRICS', 'udp', '[fd00::7]'),
  ...linksOf('WAVEHOST_REDIS', 'sctp'),
  ...linksOf('WAVEHOST_OIDC'),
}

test('the variables of services named like our settings change nothing, and get no warning', () => {
  expect(readSettings(command, LINKS)).toEqual(readSettings(command, {}))
  expect(strayVariables(command, { ...LINKS, WAVEHOST_PROT: '1' })).toEqual(['WAVEHOST_PROT'])
})

test('settings among them still count, and a wrong one still stops start-up', () => {
  expect(readSettings(command, { ...LINKS, PORT: '81', WAVEHOST_METRICS_PORT: '82' })).toMatchObject({
    port: 81,
    monitoring: { metrics: { port: 82 } },
  })
  expect(() => readSettings(command, { ...LINKS, WAVEHOST_PORT: 'http://a:80' })).toThrow(
    'WAVEHOST_PORT must be',
  )
})
