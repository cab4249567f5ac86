import { posix } from 'node:path'
import type { XmlFrameConfig } from '../../../../../protocol/formats/xml.ts'
import { toLocalUrl } from '../../../../../protocol/local-urls.ts'
import { escapeHtml, prologueOf, rewriteHtml } from '../../../../../protocol/markup-urls.ts'
import { type Spec, viewOf, viewsOf } from './spec.ts'
import { localizationFor, type ReadFile, substitute } from './substitutions.ts'

const KNOWN_FEATURES =
  /^(wave|wave-preview|rpc|dynamic-(height|width)|setprefs|settitle|minimessage|tabs|views|skins|flash|osapi|locked-domain|content-rewrite|core(\..*)?)$/

const QUIRKS_STYLE =
  'body,td,div,span,p{font-family:arial,sans-serif}body{margin:0;padding:0;background-color:#fff}' +
  'a{color:#00c}a:visited{color:#551a8b}a:active{color:#f00}'

export interface Rendering {
  spec: Spec
  entry: string
  read: ReadFile
  /** The frame URL's query. */
  parameters: URLSearchParams
  root: string
  sdkUrl: string
}

function countLines(text: string): number {
  return text.split('\n').length
}

/**
 * Renders an XML gadget's page. Content keeps the line numbers that it has in the XML, so that errors point to the
 * source.
 */
export async function render({ spec, entry, read, parameters, root, sdkUrl }: Rendering): Promise<string> {
  const language = parameters.get('lang') ?? 'en'
  const country = parameters.get('country') ?? 'us'
  const localization = await localizationFor(spec, language.toLowerCase(), country.toLowerCase(), read)
  const warnings = [...localization.warnings]
  const view = viewOf(spec, parameters.get('view') ?? undefined)
  const sections = spec.sections.filter(({ views }) => views.includes(view))

  let content = ''
  let lines = 1
  for (const { href, body, line } of sections) {
    const html = href ? await read(href) : '\n'.repeat(Math.max(0, line - lines)) + body
    if (html === undefined) warnings.push(`The content ${href} is not in the package.`)
    content += html ?? ''
    lines += countLines(html ?? '') - 1
  }
  const prefs = new Map(
    spec.prefs.map(({ name, initial }) => [name, parameters.get(`up_${name}`) ?? initial]),
  )
  const body = rewriteHtml(substitute(content, localization, prefs), (url) =>
    toLocalUrl(url, root, root + encodeURI(entry)),
  )
  const doctype =
    /<!doctype[^>]*>$/i.exec(prologueOf(body))?.[0].replace(/\s+/g, ' ') ??
    (spec.standardsMode ? '<!doctype html>' : '')

  const known = spec.features.filter(({ name }) => KNOWN_FEATURES.test(name))
  for (const { name, required } of spec.features) {
    if (KNOWN_FEATURES.test(name)) continue
    warnings.push(
      `The gadget ${required ? 'requires' : 'would use'} the feature "${name}", which is unknown here.`,
    )
  }
  const config: XmlFrameConfig = {
    root,
    title: spec.title.includes('__UP_') ? substitute(spec.title, localization, new Map()) : undefined,
    file: posix.basename(sections[0]?.href?.replace(/[?#].*/s, '') ?? entry),
    features: Object.fromEntries(known.map(({ name, parameters }) => [name, parameters])),
    messages: Object.fromEntries(localization.messages),
    views: viewsOf(spec),
    view,
    height: spec.height,
    scrolling: spec.scrolling,
    warnings,
  }

  // Browsers ignore a second doctype, <html> or <head> in the content, though they keep the attributes of <html>.
  return [
    `${doctype}<html><head>`,
    `<script crossorigin src="${sdkUrl}" data-config="${escapeHtml(JSON.stringify(config))}"></script>`,
    doctype ? '' : `<style>${QUIRKS_STYLE}</style>`,
    `</head><body${localization.rightToLeft ? ' dir="rtl"' : ''}>${body}`,
    '<script>gadgets.util.runOnLoadHandlers()</script></body></html>',
  ].join('')
}
