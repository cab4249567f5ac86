// Text is split and folded here and not by the database, so that indexing, queries and excerpts all agree.
import type { Work } from './slices.ts'

/** Scripts written without spaces, and Korean, which attaches particles to words. Each character is a term. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ーｰ]`
const ONE_CHARACTER = String.raw`[ᄀ-ᅟ][ᅠ-ᇿ]+|(?=[\p{L}\p{N}])${UNSPACED}[\p{M}ﾞﾟ]*`
const WORD = new RegExp(
  String.raw`${ONE_CHARACTER}|\p{Extended_Pictographic}|[\p{L}\p{N}](?:(?!${UNSPACED})[\p{L}\p{N}]|[\p{M}\u00ad])*`,
  'gu',
)
const IS_UNSPACED = new RegExp(`^${UNSPACED}`, 'u')

/** Accents, and the vowel points of Hebrew and Arabic. In kana and Indic scripts a mark makes another letter. */
const ACCENTS =
  /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]|\u0670|\p{Variation_Selector}|[^\p{L}\p{N}\p{M}\p{Extended_Pictographic}]/gu

/** Letters that Unicode normalisation does not decompose. */
const PLAIN: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ł: 'l',
  ħ: 'h',
  ı: 'i',
  þ: 'th',
  ς: 'σ',
}
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]`, 'g')

const MAX_TERM_LENGTH = 100
/** Normalising takes quadratic time in a run of accents, so only the start of a long word is folded. */
const MAX_FOLDED_LENGTH = 4 * MAX_TERM_LENGTH
const WORDS_PER_STEP = 256

/** Shorter words are matched whole, since as prefixes they would match too much. */
const MIN_PREFIX_LENGTH = 3

export interface Word {
  term: string
  start: number
  end: number
}

/** Terms that must be adjacent. With `isPrefix`, the last may match only the start of a word. */
export interface Phrase {
  terms: string[]
  isPrefix: boolean
}

function fold(word: string): string {
  if (/^\w+$/.test(word)) return word.toLowerCase().slice(0, MAX_TERM_LENGTH)
  const bare = word
    .slice(0, MAX_FOLDED_LENGTH)
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .normalize('NFC')
  return bare
    .replace(UNPLAIN, (letter) => PLAIN[letter] as string)
    .slice(0, MAX_TERM_LENGTH)
    .toWellFormed()
}

export function* wordsIn(text: string): Generator<Word, void> {
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const term = fold(word)
    if (term !== '') yield { term, start: index, end: index + word.length }
  }
}

/** A text's terms with a space between each two, as the index takes them. */
export function* termsOf(text: string): Work<string> {
  const terms: string[] = []
  for (const { term } of wordsIn(text)) if (terms.push(term) % WORDS_PER_STEP === 0) yield
  return terms.join(' ')
}

export function holdsPhrase(terms: string, phrase: Phrase): boolean {
  return ` ${terms} `.includes(` ${phrase.terms.join(' ')}${phrase.isPrefix ? '' : ' '}`)
}

/** Splits a query into distinct phrases: one for each word, and one for each unbroken run of an unspaced script. */
export function phrasesOf(query: string): Phrase[] {
  const phrases: Phrase[] = []
  let runEnd = -1
  for (const { term, start, end } of wordsIn(query)) {
    const isUnspaced = IS_UNSPACED.test(term)
    if (isUnspaced && start === runEnd) phrases.at(-1)?.terms.push(term)
    else phrases.push({ terms: [term], isPrefix: !isUnspaced && term.length >= MIN_PREFIX_LENGTH })
    runEnd = isUnspaced ? end : -1
  }
  return [...new Map(phrases.map((phrase) => [phrase.terms.join(' '), phrase])).values()]
}
