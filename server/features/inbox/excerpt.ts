import type { SearchHit } from '../../../protocol/routes/inbox.ts'
import { type Phrase, type Word, wordsIn } from '../../base/search-words.ts'
import type { Work } from '../../base/slices.ts'

const CHARACTERS_BEFORE = 40
const CHARACTERS = 200
const WORDS_PER_STEP = 64

interface Match {
  start: number
  end: number
}

/** Reads a text's words until well past its first match. The matches are in order and do not overlap. */
function* firstMatchesIn(text: string, phrases: Phrase[]): Work<{ words: Word[]; matches: Match[] }> {
  const unread = wordsIn(text)
  const words: Word[] = []
  function wordAt(index: number): Word | undefined {
    const next = index < words.length ? undefined : unread.next().value
    if (next) words.push(next)
    return words[index]
  }

  const matches: Match[] = []
  for (let index = 0; ; index++) {
    const start = wordAt(index)?.start
    if (start === undefined || start > (matches[0]?.start ?? start) + 2 * CHARACTERS)
      return { words, matches }
    for (const { terms, isPrefix } of phrases) {
      const fits = (term: string, offset: number): boolean =>
        isPrefix ? !!wordAt(index + offset)?.term.startsWith(term) : wordAt(index + offset)?.term === term
      if (!terms.every(fits)) continue
      const { end } = words[index + terms.length - 1] as Word
      const last = matches.at(-1)
      if (last && start <= last.end) last.end = Math.max(last.end, end)
      else matches.push({ start, end })
    }
    if (index % WORDS_PER_STEP === 0) yield
  }
}

/** The text around the first match, in pieces, so that nobody has to parse markup to highlight it. */
export function* excerptOf(text: string, phrases: Phrase[]): Work<SearchHit['excerpt']> {
  const { words, matches } = yield* firstMatchesIn(text, phrases)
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
