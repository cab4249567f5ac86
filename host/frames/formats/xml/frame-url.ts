import { prefsIn } from '../../../../protocol/formats/xml.ts'
import type { Instance } from '../../../../protocol/outline.ts'
import { urlOf } from '../../../client/api.ts'
import { LOCALE } from '../../../ui/page-info.ts'
import { networkParameters } from '../../format.ts'
import type { FrameSource } from '../../source.ts'

/** Servers and proxies refuse URLs that are much longer than this. */
const MAX_QUERY_LENGTH = 6000

/** An instance's user prefs: those that have been set, over the gadget's own defaults. */
export function prefsOf({ id, xml }: Instance, source: FrameSource): Map<string, string> {
  const defaults = (xml?.prefs ?? []).map(({ name, initial }): [string, string] => [name, initial])
  return new Map([...defaults, ...prefsIn(source.stateOf(id))])
}

/**
 * An XML gadget reads its language, wave and prefs from its URL. All prefs are in the fragment. Those that differ
 * from their defaults are in the query too, so that the server can substitute `__UP_` placeholders.
 */
export function frameUrl(instance: Instance, source: FrameSource): string {
  const url = new URL(urlOf(instance.frame))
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
    ...networkParameters(instance, source),
  })
  for (const { name, initial } of instance.xml?.prefs ?? []) {
    const value = prefs.get(name) ?? initial
    if (value === initial) continue
    query.set(`up_${name}`, value)
    if (String(query).length > MAX_QUERY_LENGTH) query.delete(`up_${name}`)
  }
  url.search = String(query)
  url.hash = String(new URLSearchParams([...prefs].map(([name, value]) => [`up_${name}`, value])))
  return url.href
}
