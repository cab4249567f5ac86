import { PREF_TYPES, type UserPref } from '../../../../../protocol/formats/xml.ts'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'
import { readXml, type XmlElement } from './read-xml.ts'

export interface Section {
  views: string[]
  /** Where the section's HTML is, if it is not in `body`. */
  href?: string
  body: string
  line: number
}

export interface Locale {
  /** Both in lower case, and `all` where they do not matter. */
  language: string
  country: string
  rightToLeft: boolean
  /** The URL of a message bundle. */
  bundle?: string
  messages: Array<[name: string, text: string]>
}

/** A gadget's parsed XML. Its texts may still hold placeholders such as `__MSG_name__`. */
export interface Spec {
  title: string
  height?: number
  width?: number
  scrolling: boolean
  /** From version 2.0 of the format, a page is in standards mode without asking. */
  standardsMode: boolean
  features: Array<{ name: string; required: boolean; parameters: Record<string, string> }>
  prefs: UserPref[]
  locales: Locale[]
  sections: Section[]
}

function named(parent: XmlElement, ...names: string[]): XmlElement[] {
  return parent.children.filter(({ name }) => names.includes(name))
}

function pixels(text: string | undefined): number | undefined {
  return Number(/^\s*(\d+)(px)?\s*$/.exec(text ?? '')?.[1]) || undefined
}

/** HTML belongs in a CDATA section, but some authors wrote well-formed markup straight into the XML. */
function htmlIn({ children, text, markup }: XmlElement): string {
  return children.length > 0 ? markup.replaceAll('<![CDATA[', '').replaceAll(']]>', '') : text
}

export function messagesIn(parent: XmlElement): Locale['messages'] {
  return named(parent, 'msg').map((message) => [message.attributes.name ?? '', htmlIn(message).trim()])
}

function toPref(element: XmlElement): UserPref {
  const { name = '', display_name, datatype, default_value = '', required } = element.attributes
  return {
    name,
    label: display_name || name,
    type: PREF_TYPES.find((type) => type === datatype?.toLowerCase()) ?? 'string',
    initial: default_value,
    required: required === 'true',
    choices: named(element, 'EnumValue').map(({ attributes: { value = '', display_value } }) => ({
      value,
      label: display_value || value,
    })),
  }
}

function toLocale(element: XmlElement): Locale {
  const { lang, country, language_direction, messages } = element.attributes
  const [language = 'all', region = 'all'] = (lang || 'all').toLowerCase().split(/[-_]/)
  return {
    language,
    country: country?.toLowerCase() || region,
    rightToLeft: language_direction === 'rtl',
    bundle: messages || undefined,
    messages: messagesIn(element),
  }
}

function toSection(element: XmlElement): Section {
  const { view, views, href } = element.attributes
  const names = (view || views || 'default').split(',').map((name) => name.trim())
  return { views: names, href: href || undefined, body: htmlIn(element), line: element.line }
}

export function readSpec(text: string, file: string): Spec {
  const module = readXml(text, file)
  const refuse = (cause: string): never => {
    throw new Refusal('malformed', `${quote(file, 80)} is not a gadget: ${cause}.`)
  }
  if (module.name !== 'Module') refuse(`its root element is ${quote(module.name)}, and not "Module"`)
  const contents = named(module, 'Content')
  if (contents.length === 0) refuse('it has no Content element')
  const [about = { ...module, attributes: {}, children: [] }] = named(module, 'ModulePrefs')
  const { title, directory_title, height, width, scrolling } = about.attributes

  return {
    title: title || directory_title || '',
    height: pixels(height) ?? pixels(contents[0]?.attributes.preferred_height),
    width: pixels(width) ?? pixels(contents[0]?.attributes.preferred_width),
    scrolling: scrolling === 'true',
    standardsMode: Number.parseFloat(module.attributes.specificationVersion ?? '1') >= 2,
    features: named(about, 'Require', 'Optional').map((feature) => ({
      name: feature.attributes.feature ?? '',
      required: feature.name === 'Require',
      parameters: Object.fromEntries(
        named(feature, 'Param').map(({ attributes, text }) => [attributes.name, text]),
      ),
    })),
    prefs: named(module, 'UserPref')
      .map(toPref)
      .filter(({ name }) => name),
    locales: named(about, 'Locale').map(toLocale),
    sections: contents.map(toSection),
  }
}

export function viewsOf({ sections }: Spec): string[] {
  return [...new Set(sections.flatMap(({ views }) => views))]
}

/** The view asked for if the gadget has it, or else the one that Wave would pick. */
export function viewOf(spec: Spec, asked?: string): string {
  const views = viewsOf(spec)
  return [asked, 'canvas', 'default'].find((view) => view && views.includes(view)) ?? (views[0] as string)
}
