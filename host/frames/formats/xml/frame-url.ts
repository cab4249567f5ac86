import type { Instance } from '../../../../protocol/outline.ts'
import { prefsIn } from '../../../../protocol/xml-gadget.ts'
import { RELEASE } from '../../../client/api.ts'
import type { FrameSource } from '../../source.ts'

/** Servers take a URL of only so many kilobytes. */
const MAX_QUERY_LENGTH = 6000

/** Some systems add an encoding or a variant, which `Intl` refuses. */
export const LOCALE = navigator.language.replace(/[@.].*/, '') || 'en'

/** An instance's user prefs: those that have been set, over the gadget's own defaults. */
export function prefsOf({ id, xml }: Instance, source: FrameSource): Map<string, string> {
  const defaults = (xml?.prefs ?? []).map(({ name, initial }): [string, string] => [name, initial])
  return new Map([...defaults, ...prefsIn(source.stateOf(id))])
}

/** An XML gadget reads its circumstances from its URL. Its prefs are in the fragment, and for `__UP_` in the query. */
export function frameUrl(instance: Instance, source: FrameSource): string {
  const url = new URL(instance.frame, document.baseURI)
  // The server opens the network only to a page that is asked for on an instance's behalf.
  const network = instance.isNetworkOpen && { waveId: source.waveId, instance: instance.id }
  if (instance.webxdc) return url.href
  // A page that is asked for by release can be cached, which spares the next visit a round trip.
  if (!instance.xml) return `${url.href}?${new URLSearchParams(network || { release: RELEASE })}`

  const { language, region = 'ALL' } = new Intl.Locale(LOCALE)
  const prefs = prefsOf(instance, source)
  const query = new URLSearchParams({
    lang: language,
    country: region,
    mid: '0',
    wave: '1',
    waveId: source.waveId,
    url: url.href,
    parent: url.origin,
    ...network,
  })
  for (const { name, initial } of instance.xml.prefs) {
    const value = prefs.get(name) ?? initial
    if (value === initial) continue
    query.set(`up_${name}`, value)
    if (String(query).length > MAX_QUERY_LENGTH) query.delete(`up_${name}`)
  }
  url.search = String(query)
  url.hash = String(new URLSearchParams([...prefs].map(([name, value]) => [`up_${name}`, value])))
  return url.href
}
