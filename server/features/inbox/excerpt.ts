import type { SearchHit } from '../../../protocol/routes/inbox.ts'
import { type Phrase, type Word, wordsOf } from '../../base/search-words.ts'

const CHARACTERS_BEFORE = 40
const CHARACTERS = 200

/** Where the phrases stand in a text, in order and without overlap. */
function matchesIn(words: Word[], phrases: Phrase[]): Array<{ start: number; end: number }> {
  const matches: Array<{ start: number; end: number }> = []
  for (const [index, { start }] of words.entries()) {
    for (const { terms, isPrefix } of phrases) {
      const fits = (term: string, offset: number): boolean =>
        isPrefix ? !!words[index + offset]?.term.startsWith(term) : words[index + offset]?.term === term
      if (!terms.every(fits)) continue
      const { end } = words[index + terms.length - 1] as Word
      const last = matches.at(-1)
      if (last && start <= last.end) last.end = Math.max(last.end, end)
      else matches.push({ start, end })
    }
  }
  return matches
}

/** The text around the first match, in pieces, so that nobody has to parse markup to highlight it. */
export function excerptOf(text: string, phrases: Phrase[]): SearchHit['excerpt'] {
  const words = wordsOf(text)
  const matches = matchesIn(words, phrases)
  const first = matches[0]?.start ?? 0
  const from =
    first <= CHARACTERS_BEFORE
      ? 0
      : (words.find(({ start }) => start >= first - CHARACTERS_BEFORE)?.start ?? 0)
  const to = Math.min(
    words.find(({ start }) => start > from + CHARACTERS)?.start ?? text.length,
    from + 2 * CHARACTERS,
  )

  const pieces: SearchHit['excerpt'] = []
  const add = (piece: string, isMatch: boolean): unknown =>
    piece && pieces.push({ text: piece.replaceAll('\n', ' ').toWellFormed(), isMatch })
  let at = from
  let lead = from > 0 ? '…' : ''
  for (const { start, end } of matches.filter(({ start }) => start < to)) {
    add(lead + text.slice(at, start), false)
    at = Math.min(end, to)
    lead = ''
    add(text.slice(start, at), true)
  }
  add(lead + text.slice(at, to).trimEnd() + (to < text.length ? '…' : ''), false)
  return pieces
}
