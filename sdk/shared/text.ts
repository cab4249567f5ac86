import type { Gadget } from '../gadget.ts'
import { type Character, insertionPointAfter, orderCharacters, type Run } from './fugue.ts'
import { OptimisticState, type Shared } from './optimistic-state.ts'
import { is, parseValue } from './shapes.ts'

/**
 * Plain text that merges concurrent typing. Each run of typed text is stored under `name:RUN`, and one screen's
 * deletions from it under `name:RUN:SCREEN`, so no two screens ever write one key. Deleted text stays in the state.
 */
export interface SharedText extends Shared {
  readonly value: string
  /** Like an array's: deletes `count` code units at `index`, and inserts `text` there. */
  splice(index: number, count: number, text?: string): Promise<void>
  /** Makes the smallest single splice that gives this value. */
  set(value: string): Promise<void>
  /** Keeps a field in sync with the text, preserving the caret. Returns a function that unbinds it. */
  bind(field: HTMLInputElement | HTMLTextAreaElement): () => void
}

/** Each keystroke rewrites its whole run, so a typed run is limited to this many code points. */
const MAX_TYPED_RUN_LENGTH = 64
const MAX_PASTED_RUN_LENGTH = 1000

const isRun = is.object({ parent: is.string, side: is.oneOf('left', 'right'), text: is.string })

/** The single splice that turns `before` into `after`. `caret` decides where it is among repeated characters. */
function spliceBetween(
  before: string,
  after: string,
  caret = 0,
): [index: number, count: number, text: string] {
  const old = [...before]
  const now = [...after]
  const shorter = Math.min(old.length, now.length)
  const maxSuffixLength = Math.min(shorter, [...after.slice(caret)].length)
  let start = 0
  let end = 0
  while (end < maxSuffixLength && old.at(-1 - end) === now.at(-1 - end)) end++
  while (start < shorter - end && old[start] === now[start]) start++
  const middle = (codePoints: string[]): string => codePoints.slice(start, codePoints.length - end).join('')
  return [old.slice(0, start).join('').length, middle(old).length, middle(now)]
}

/** The index of the first visible character that ends at or after an offset in the text, or -1 for offset 0. */
function characterBefore(characters: Character[], offset: number): number {
  let found = -1
  let length = 0
  for (const [index, { text, isDeleted }] of characters.entries()) {
    if (length >= offset) break
    if (isDeleted) continue
    found = index
    length += text.length
  }
  return found
}

function textOf(characters: Character[]): string {
  return characters.map(({ text, isDeleted }) => (isDeleted ? '' : text)).join('')
}

export function sharedText(gadget: Gadget, name: string): SharedText {
  const optimistic = OptimisticState.of(gadget)
  const screen = gadget.newId()
  const runs = new Map<string, Run>()
  /** The ids of the characters that each deletion key marks as deleted. */
  const deletions = new Map<string, string[]>()
  let ordered: Character[] | undefined
  let lastRun = ''

  const characters = (): Character[] => {
    ordered ??= orderCharacters(runs, new Set([...deletions.values()].flat()))
    return ordered
  }
  const onChange = optimistic.observe(name, (key, value) => {
    const [id = '', deleter] = key.slice(name.length + 1).split(':')
    const run = deleter === undefined ? parseValue(value, isRun) : undefined
    if (deleter !== undefined)
      deletions.set(
        key,
        [...(value ?? '')].flatMap((mark, offset) => (mark === 'x' ? `${id}.${offset}` : [])),
      )
    else if (run && key !== name) runs.set(id, run)
    else if (key !== name) runs.delete(id)
    ordered = undefined
  })

  function markDeleted(delta: Map<string, string>, toDelete: Character[]): void {
    for (const { run, offset } of toDelete) {
      const key = `${name}:${run}:${screen}`
      const marks = (delta.get(key) ?? optimistic.get(key) ?? '').padEnd(offset, '-')
      delta.set(key, `${marks.slice(0, offset)}x${marks.slice(offset + 1)}`)
    }
  }

  function insertText(
    delta: Map<string, string>,
    among: Character[],
    index: number,
    codePoints: string[],
  ): void {
    const before = among[index]
    const current =
      before?.run === lastRun && before.offset + codePoints.length < MAX_TYPED_RUN_LENGTH && runs.get(lastRun)
    if (current && [...current.text].length === before.offset + 1) {
      delta.set(
        `${name}:${lastRun}`,
        JSON.stringify({ ...current, text: current.text + codePoints.join('') }),
      )
      return
    }
    let insertionPoint = insertionPointAfter(among, index)
    for (let start = 0; start < codePoints.length; start += MAX_PASTED_RUN_LENGTH) {
      lastRun = gadget.newId()
      const text = codePoints.slice(start, start + MAX_PASTED_RUN_LENGTH).join('')
      delta.set(`${name}:${lastRun}`, JSON.stringify({ ...insertionPoint, text } satisfies Run))
      insertionPoint = { parent: `${lastRun}.${MAX_PASTED_RUN_LENGTH - 1}`, side: 'right' }
    }
  }

  /** Applies a splice whose offsets refer to `among`, which may be an earlier version of the text. */
  function spliceIn(among: Character[], index: number, count: number, text = ''): Promise<void> {
    const delta = new Map<string, string>()
    const first = characterBefore(among, index)
    const last = characterBefore(among, index + count)
    markDeleted(
      delta,
      among.slice(first + 1, last + 1).filter(({ isDeleted }) => !isDeleted),
    )
    if (text) insertText(delta, among, first, [...text])
    return optimistic.write(delta)
  }

  function bind(field: HTMLInputElement | HTMLTextAreaElement): () => void {
    let shown: Character[] = []
    let shownText = ''
    let isComposing = false

    /**
     * Updates the field, keeping the caret after the same character. Skipped during IME composition, which setting the
     * value would cancel.
     */
    function writeField(): void {
      if (isComposing) return
      const now = characters()
      const text = textOf(characters())
      if (field.value !== text) {
        const [start, end] = [field.selectionStart, field.selectionEnd].map((offset) => {
          const anchor = shown[characterBefore(shown, offset ?? 0)]?.id
          return textOf(now.slice(0, now.findIndex(({ id }) => id === anchor) + 1)).length
        })
        field.value = text
        if (field.selectionStart !== null)
          field.setSelectionRange(start ?? 0, end ?? 0, field.selectionDirection ?? undefined)
      }
      shown = now
      // A field drops line breaks that it cannot show.
      shownText = field.value
    }
    function readField(): void {
      if (isComposing) return
      if (field.value === shownText) return void writeField()
      const [index, count, text] = spliceBetween(textOf(shown), field.value, field.selectionEnd ?? 0)
      const after = shown.slice(characterBefore(shown, index + count) + 1).find(({ isDeleted }) => !isDeleted)
      const wasCurrent = shown === characters()
      void spliceIn(shown, index, count, text)
      if (wasCurrent || field.selectionStart === null) return
      // Others edited the text during IME composition, so the caret must be moved to the end of the composed text.
      const end = after ? characters().findIndex(({ id }) => id === after.id) : undefined
      const caret = textOf(characters().slice(0, end)).length
      field.setSelectionRange(caret, caret)
    }
    const onFieldEvent = ({ type }: Event): void => {
      if (type !== 'input') isComposing = type === 'compositionstart'
      readField()
    }

    const events = ['input', 'compositionstart', 'compositionend']
    for (const event of events) field.addEventListener(event, onFieldEvent)
    const stop = onChange(writeField)
    return () => {
      stop()
      for (const event of events) field.removeEventListener(event, onFieldEvent)
    }
  }

  return {
    onChange,
    get value() {
      return textOf(characters())
    },
    splice: (index, count, text) => spliceIn(characters(), index, count, text),
    set: (value) => spliceIn(characters(), ...spliceBetween(textOf(characters()), value)),
    bind,
  }
}
