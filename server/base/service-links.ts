// Kubernetes gives each container variables for every Service in its namespace, and Docker for every `--link`. They are
// named after the service, so those of `wavehost`, `wavehost-metrics` or `wavehost-oidc` look like our settings.

/** The names that no setting has, such as `X_SERVICE_HOST`, `X_SERVICE_PORT_HTTP` and `X_PORT_80_TCP_ADDR`. */
const LINK_NAME = /_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_(TCP|UDP|SCTP)(_\w+)?)$/

/** The value of `X_PORT`. */
const ADDRESS = /^(tcp|udp|sctp):\/\//

/** The value of Docker's `X_NAME`: the container's name and the link's. */
const LINK_PATH = /^\/[\w.-]+\/[\w.-]+$/

function isServiceLink(name: string, environment: NodeJS.ProcessEnv): boolean {
  if (LINK_NAME.test(name)) return true
  if (name.endsWith('_PORT') && ADDRESS.test(environment[name] ?? '')) return true
  // Docker also copies each variable of the linked container, as `X_ENV_…`.
  const [, service] = /^(.+?)_(ENV_.+|NAME)$/.exec(name) ?? []
  return service !== undefined && LINK_PATH.test(environment[`${service}_NAME`] ?? '')
}

export function withoutServiceLinks(environment: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.fromEntries(Object.entries(environment).filter(([name]) => !isServiceLink(name, environment)))
}
