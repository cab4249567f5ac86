import { MiB } from '../../../../../protocol/limits.ts'
import { escapeHtml } from '../../../../../protocol/markup-urls.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'
import type { ReadFile } from './named-files.ts'
import { readXml } from './read-xml.ts'
import { messagesIn, type Spec } from './spec.ts'

/** Limits how much substitution may add, since a long message that is used often could make a page of any size. */
const MAX_GROWTH = 4 * MiB

/** A gadget's texts for one language and country. */
export interface Localization {
  messages: Map<string, string>
  rightToLeft: boolean
  /** The bundles that could not be read, and why. */
  warnings: string[]
}

/**
 * Merges the matching locales, each overriding the ones before: the default, the country's, the language's, and the one
 * for both.
 */
export function localizationFor(spec: Spec, language: string, country: string, read: ReadFile): Localization {
  const localesOf = (language: string): Spec['locales'] =>
    ['all', country].flatMap((country) =>
      spec.locales.filter((each) => each.language === language && each.country === country).slice(0, 1),
    )
  const fitting = [...localesOf('all'), ...localesOf(language)]
  // Any language is better than the bare names of messages.
  const english = spec.locales.filter((each) => each.language === 'en')
  const locales = fitting.length > 0 ? fitting : [...english, ...spec.locales].slice(0, 1)

  const localization: Localization = {
    messages: new Map(),
    rightToLeft: locales.at(-1)?.rightToLeft ?? false,
    warnings: [],
  }
  for (const { bundle, messages } of locales) {
    let fromBundle: typeof messages = []
    try {
      const text = bundle && read(bundle)
      if (bundle && text) fromBundle = messagesIn(readXml(text, bundle))
      else if (bundle) localization.warnings.push(`The message bundle ${bundle} is not in the package.`)
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      localization.warnings.push(error.message)
    }
    for (const [name, text] of [...fromBundle, ...messages]) localization.messages.set(name, text)
  }
  return localization
}

/** Replaces the tokens in a text. Messages go first, since they may hold the others. Unknown ones stay. */
export function substitute(
  text: string,
  { messages, rightToLeft }: Localization,
  prefs: ReadonlyMap<string, string>,
): string {
  const start = rightToLeft ? 'right' : 'left'
  const end = rightToLeft ? 'left' : 'right'
  const direction = rightToLeft ? 'rtl' : 'ltr'
  const reverse = rightToLeft ? 'ltr' : 'rtl'
  const values = new Map([
    ['MODULE_ID', '0'],
    ['BIDI_DIR', direction],
    ['BIDI_REVERSE_DIR', reverse],
    ['BIDI_START_EDGE', start],
    ['BIDI_END_EDGE', end],
    ...[...prefs].map(([name, value]): [string, string] => [`UP_${name}`, escapeHtml(value)]),
  ])
  let growth = 0
  const from =
    (table: ReadonlyMap<string, string>) =>
    (token: string, name: string): string => {
      const value = table.get(name) ?? token
      growth += value.length - token.length
      if (growth > MAX_GROWTH)
        throw new Refusal('tooLarge', "The gadget's messages and prefs add more than 4 MiB to its page.")
      return value
    }
  return text
    .replace(/__MSG_([\w.-]{1,200}?)__/g, from(messages))
    .replace(/__(MODULE_ID|(?:BIDI|UP)_[\w.-]{1,200}?)__/g, from(values))
}
