import { posix } from 'node:path'
import type { XmlFrameConfig } from '../../../../../protocol/formats/xml.ts'
import { formatAmount, MiB } from '../../../../../protocol/limits.ts'
import { toLocalUrl } from '../../../../../protocol/local-urls.ts'
import { escapeHtml, prologueOf, rewriteHtml } from '../../../../../protocol/markup-urls.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import { type Attempt, attemptWith, type ReadFile, type Texts } from './named-files.ts'
import { readSpec, viewOf, viewsOf } from './spec.ts'
import { localizationFor, substitute } from './substitutions.ts'

const KNOWN_FEATURES =
  /^(wave|wave-preview|rpc|dynamic-(height|width)|setprefs|settitle|minimessage|tabs|views|skins|flash|osapi|locked-domain|content-rewrite|core(\..*)?)$/

const QUIRKS_STYLE =
  'body,td,div,span,p{font-family:arial,sans-serif}body{margin:0;padding:0;background-color:#fff}' +
  'a{color:#00c}a:visited{color:#551a8b}a:active{color:#f00}'

/** The server sends a page in one piece. Rewriting its URLs can make it several times as long as its XML. */
const MAX_PAGE_BYTES = 12 * MiB

export interface Rendering {
  xml: string
  entry: string
  /** The frame URL's query. */
  query: string
  root: string
  sdkUrl: string
}

export function renderXml(rendering: Rendering, texts: Texts): Attempt<Uint8Array> {
  return attemptWith(texts, (read) => {
    const page = Buffer.from(render(rendering, read))
    if (page.length <= MAX_PAGE_BYTES) return page
    throw new Refusal('tooLarge', `The gadget's page is over the limit of ${formatAmount(MAX_PAGE_BYTES)}.`)
  })
}

function countLines(text: string): number {
  return text.split('\n').length
}

/**
 * Renders an XML gadget's page. Content keeps the line numbers that it has in the XML, so that errors point to the
 * source.
 */
function render({ xml, entry, query, root, sdkUrl }: Rendering, read: ReadFile): string {
  const spec = readSpec(xml, entry)
  const parameters = new URLSearchParams(query)
  const language = parameters.get('lang') ?? 'en'
  const country = parameters.get('country') ?? 'us'
  const localization = localizationFor(spec, language.toLowerCase(), country.toLowerCase(), read)
  const warnings = [...localization.warnings]
  const view = viewOf(spec, parameters.get('view') ?? undefined)
  const sections = spec.sections.filter(({ views }) => views.includes(view))

  let content = ''
  let lines = 1
  for (const { href, body, line } of sections) {
    const html = href ? read(href) : '\n'.repeat(Math.max(0, line - lines)) + body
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
