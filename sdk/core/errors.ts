import type { Channel } from './channel.ts'
import type { Log } from './log.ts'

export interface ErrorOptions {
  /** The file that the page was made from, if that is not the one in its URL. */
  file?: string
  /**
   * Set for formats made for other hosts (Wave XML, webxdc). These often name scripts that they can run without, and
   * their blocked images are retried from the package, so neither failure is reported.
   */
  isForeignFormat?: boolean
}

function withoutQuery(url: string): string {
  return url.replace(/[?#].*/, '')
}

/** Reports uncaught errors, failed loads and CSP violations to the host, since few people have the console open. */
export function reportErrors(channel: Channel, log: Log, { file, isForeignFormat }: ErrorOptions): void {
  const report = (text: string): void => channel.send({ type: 'error', text })
  const nameOf = (url: string): string =>
    (withoutQuery(url) === withoutQuery(location.href) && file) || withoutQuery(url).replace(/.*\//, '')
  const packageUrl = location.href.replace(/(\/gadgets\/[\da-f]{40}\/).*/, '$1')
  const explained = new Set<string>()

  /** An element's error event gives no reason, so this fetches the file again and logs the server's explanation. */
  async function explain(url: string): Promise<void> {
    if (!url.startsWith(packageUrl) || explained.has(url)) return
    explained.add(url)
    const response = await fetch(url).catch(() => undefined)
    if (response?.ok) return
    const problem: { detail?: string } | undefined = await response?.json().catch(() => undefined)
    log('warning', problem?.detail ?? `${nameOf(url)} could not be loaded.`)
  }

  function onError({ target, message, filename, lineno }: ErrorEvent): void {
    if (target === window) {
      if (message.startsWith('ResizeObserver loop')) return
      report(
        message.replace(/^Uncaught (Error: )?/, '') +
          (filename ? ` (${nameOf(filename)}, line ${lineno})` : ''),
      )
      return
    }
    const { attributes, localName } = target as Element
    const source = (attributes.getNamedItem('src') ?? attributes.getNamedItem('href'))?.value
    if (source) void explain(new URL(source, location.href).href).catch(() => {})
    if (localName === 'script' && !isForeignFormat)
      report(`The script ${nameOf(source ?? 'module')} could not be loaded.`)
  }

  addEventListener('error', onError, { capture: true })
  addEventListener('unhandledrejection', ({ reason }) => report(String(reason)))
  addEventListener('securitypolicyviolation', ({ blockedURI, effectiveDirective }) => {
    if (effectiveDirective === 'form-action')
      log('warning', 'A form was not sent, since a gadget cannot send one anywhere.')
    else if (blockedURI.includes('//') && !(isForeignFormat && effectiveDirective === 'img-src'))
      log('warning', `The sandbox blocked ${blockedURI}`)
  })
  // A file that a style sheet fails to load fires no error event, so resource timings are watched instead.
  new PerformanceObserver((list) => {
    for (const {
      initiatorType,
      decodedBodySize,
      responseStatus,
      name,
    } of list.getEntries() as PerformanceResourceTiming[]) {
      if (initiatorType === 'css' && (decodedBodySize === 0 || responseStatus >= 400)) void explain(name)
    }
  }).observe({ type: 'resource' })
}
