import { SaxesParser } from 'saxes'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'

const MAX_DEPTH = 100
const MAX_ELEMENTS = 50_000
const MAX_ENTITY_DEPTH = 10
const MAX_EXPANDED_LENGTH = 1_000_000

const ENTITY_DECLARATION = /<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)'|(?:SYSTEM|PUBLIC)\b)/g

export interface XmlElement {
  name: string
  attributes: Record<string, string | undefined>
  children: XmlElement[]
  /** The text directly inside it. */
  text: string
  /** All that is inside it, as it was written. */
  markup: string
  /** The line on which its content starts. */
  line: number
}

/** Parses XML strictly, but for blank lines before the declaration, which editors and templates add. */
export function readXml(text: string, file: string): XmlElement {
  const source = text.replace(/^\s*<\?xml\s[^>]*>/, (start) => start.replace(/[^\r\n]/g, ''))
  const parser = new SaxesParser()
  const refuse = (cause: string, line = parser.line): never => {
    throw new Refusal('malformed', `${quote(file, 80)} cannot be read as XML. Line ${line}: ${cause}`)
  }
  const top: XmlElement = { name: '', attributes: {}, children: [], text: '', markup: '', line: 1 }
  const open = [{ element: top, start: 0 }]
  const current = (): XmlElement => open.at(-1)?.element ?? top
  let count = 0

  parser.on('error', ({ message }) => {
    const line = lineOfBareAmpersand(source)
    if (line !== undefined && line <= parser.line) refuse('an & must be written as &amp;.', line)
    refuse(message.replace(/^\d+:\d+: /, ''))
  })
  parser.on('doctype', (doctype) => defineEntities(doctype, parser.ENTITIES, refuse))
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length > MAX_DEPTH) refuse(`elements nest deeper than the limit of ${MAX_DEPTH}.`)
    if (++count > MAX_ELEMENTS)
      refuse(`there are more elements than the limit of ${MAX_ELEMENTS.toLocaleString('en')}.`)
    const element = { name, attributes, children: [], text: '', markup: '', line: parser.line }
    current().children.push(element)
    open.push({ element, start: parser.position })
  })
  parser.on('closetag', ({ isSelfClosing }) => {
    const closed = open.pop()
    if (closed && !isSelfClosing)
      closed.element.markup = source.slice(closed.start, source.lastIndexOf('</', parser.position - 1))
  })
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (characters) => {
      current().text += characters
    })
  }
  parser.write(source).close()
  return top.children[0] as XmlElement
}

/**
 * Finds an unescaped `&`, the commonest mistake. saxes reads on to the next semicolon, and reports an error there
 * instead.
 */
function lineOfBareAmpersand(source: string): number | undefined {
  for (const { 0: text, index } of source.matchAll(
    /<!\[CDATA\[.*?(?:\]\]>|$)|<!--.*?(?:-->|$)|&(?!#?[\w.:-]{1,100};)/gs,
  )) {
    if (text === '&') return source.slice(0, index).split('\n').length
  }
  return undefined
}

/** saxes leaves the doctype to us. Internal entities expand as text, within limits; external ones never load. */
function defineEntities(
  doctype: string,
  entities: Record<string, string>,
  refuse: (cause: string) => never,
): void {
  const declared = new Map(
    [...doctype.matchAll(ENTITY_DECLARATION)].map(([, name = '', a, b]) => [name, a ?? b]),
  )
  let budget = MAX_EXPANDED_LENGTH

  function expand(name: string, depth: number): string {
    const value = declared.get(name)
    if (value === undefined)
      return refuse(`the entity &${name}; is in another file, and those are never fetched.`)
    if (depth > MAX_ENTITY_DEPTH) refuse(`entities nest deeper than the limit of ${MAX_ENTITY_DEPTH}.`)
    budget -= value.length + 1
    if (budget < 0)
      refuse(`entities expand past the limit of ${MAX_EXPANDED_LENGTH.toLocaleString('en')} characters.`)
    return value.replace(/&(#?[\w.:-]+);/g, (whole, inner: string) => {
      if (declared.has(inner)) return expand(inner, depth + 1)
      const code = Number(inner.replace(/^#/, '0'))
      return inner.startsWith('#') && code <= 0x10ffff
        ? String.fromCodePoint(code)
        : (entities[inner] ?? whole)
    })
  }
  for (const name of declared.keys()) Object.defineProperty(entities, name, { get: () => expand(name, 1) })
}
