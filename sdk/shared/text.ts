import type { Gadget } from '../gadget.ts'
import { Outlook, type Shared } from './outlook.ts'
import { is, read } from './shapes.ts'
import { hookAfter, type Letter, type Run, weave } from './weave.ts'

/**
 * Plain text that merges people's typing. What is typed goes under `name:RUN`, and what one screen has deleted of
 * it under `name:RUN:SCREEN`, so no two screens ever write one key. Deleted text stays in the state.
 */
export interface SharedText extends Shared {
  readonly value: string
  /** Like an array's: deletes `count` code units at `index`, and inserts `text` there. */
  splice(index: number, count: number, text?: string): Promise<void>
  /** Makes the smallest single splice that gives this value. */
  set(value: string): Promise<void>
  /** Keeps a field and the text the same, with the caret in its place. Returns a function that stops it. */
  bind(field: HTMLInputElement | HTMLTextAreaElement): () => void
}

/** Each keystroke writes its run again, so a run grows only to this many code points. */
const LONGEST_TYPED_RUN = 64
const LONGEST_PASTED_RUN = 1000

const isRun = is.object({ parent: is.string, side: is.oneOf('left', 'right'), text: is.string })

/** `caret` settles where a letter was typed among others like it. */
function spliceBetween(
  before: string,
  after: string,
  caret = 0,
): [index: number, count: number, text: string] {
  const old = [...before]
  const now = [...after]
  const shorter = Math.min(old.length, now.length)
  const longestEnd = Math.min(shorter, [...after.slice(caret)].length)
  let start = 0
  let end = 0
  while (end < longestEnd && old.at(-1 - end) === now.at(-1 - end)) end++
  while (start < shorter - end && old[start] === now[start]) start++
  const middle = (points: string[]): string => points.slice(start, points.length - end).join('')
  return [old.slice(0, start).join('').length, middle(old).length, middle(now)]
}

/** The index of the shown letter that ends at or after an offset in the text, or -1 for its start. */
function letterBefore(letters: Letter[], offset: number): number {
  let found = -1
  let length = 0
  for (const [index, { text, isDeleted }] of letters.entries()) {
    if (length >= offset) break
    if (isDeleted) continue
    found = index
    length += text.length
  }
  return found
}

function textOf(letters: Letter[]): string {
  return letters.map(({ text, isDeleted }) => (isDeleted ? '' : text)).join('')
}

export function sharedText(gadget: Gadget, name: string): SharedText {
  const outlook = Outlook.of(gadget)
  const screen = gadget.newId()
  const runs = new Map<string, Run>()
  /** The ids of the letters that each key deletes. */
  const deletions = new Map<string, string[]>()
  let woven: Letter[] | undefined
  let lastRun = ''

  const letters = (): Letter[] => {
    woven ??= weave(runs, new Set([...deletions.values()].flat()))
    return woven
  }
  const onChange = outlook.follow(name, (key, value) => {
    const [id = '', deleter] = key.slice(name.length + 1).split(':')
    const run = deleter === undefined ? read(value, isRun) : undefined
    if (deleter !== undefined)
      deletions.set(
        key,
        [...(value ?? '')].flatMap((mark, offset) => (mark === 'x' ? `${id}.${offset}` : [])),
      )
    else if (run && key !== name) runs.set(id, run)
    else if (key !== name) runs.delete(id)
    woven = undefined
  })

  function erase(delta: Map<string, string>, doomed: Letter[]): void {
    for (const { run, offset } of doomed) {
      const key = `${name}:${run}:${screen}`
      const marks = (delta.get(key) ?? outlook.get(key) ?? '').padEnd(offset, '-')
      delta.set(key, `${marks.slice(0, offset)}x${marks.slice(offset + 1)}`)
    }
  }

  function type(delta: Map<string, string>, among: Letter[], index: number, points: string[]): void {
    const before = among[index]
    const current =
      before?.run === lastRun && before.offset + points.length < LONGEST_TYPED_RUN && runs.get(lastRun)
    if (current && [...current.text].length === before.offset + 1) {
      delta.set(`${name}:${lastRun}`, JSON.stringify({ ...current, text: current.text + points.join('') }))
      return
    }
    let hook = hookAfter(among, index)
    for (let start = 0; start < points.length; start += LONGEST_PASTED_RUN) {
      lastRun = gadget.newId()
      const text = points.slice(start, start + LONGEST_PASTED_RUN).join('')
      delta.set(`${name}:${lastRun}`, JSON.stringify({ ...hook, text } satisfies Run))
      hook = { parent: `${lastRun}.${LONGEST_PASTED_RUN - 1}`, side: 'right' }
    }
  }

  /** Edits the text as it stood when it had these letters. */
  function spliceIn(among: Letter[], index: number, count: number, text = ''): Promise<void> {
    const delta = new Map<string, string>()
    const first = letterBefore(among, index)
    const last = letterBefore(among, index + count)
    erase(
      delta,
      among.slice(first + 1, last + 1).filter(({ isDeleted }) => !isDeleted),
    )
    if (text) type(delta, among, first, [...text])
    return outlook.write(delta)
  }

  function bind(field: HTMLInputElement | HTMLTextAreaElement): () => void {
    let shown: Letter[] = []
    let shownText = ''
    let isComposing = false

    /** A caret stays after the letter that it was after. Setting the value would cancel an input method's work. */
    function show(): void {
      if (isComposing) return
      const now = letters()
      const text = textOf(letters())
      if (field.value !== text) {
        const [start, end] = [field.selectionStart, field.selectionEnd].map((offset) => {
          const anchor = shown[letterBefore(shown, offset ?? 0)]?.id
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
    function take(): void {
      if (isComposing) return
      if (field.value === shownText) return void show()
      const [index, count, text] = spliceBetween(textOf(shown), field.value, field.selectionEnd ?? 0)
      const after = shown.slice(letterBefore(shown, index + count) + 1).find(({ isDeleted }) => !isDeleted)
      const wasCurrent = shown === letters()
      void spliceIn(shown, index, count, text)
      if (wasCurrent || field.selectionStart === null) return
      // Others typed while a word was being composed.
      const end = after ? letters().findIndex(({ id }) => id === after.id) : undefined
      const caret = textOf(letters().slice(0, end)).length
      field.setSelectionRange(caret, caret)
    }
    const hear = ({ type }: Event): void => {
      if (type !== 'input') isComposing = type === 'compositionstart'
      take()
    }

    const events = ['input', 'compositionstart', 'compositionend']
    for (const event of events) field.addEventListener(event, hear)
    const stop = onChange(show)
    return () => {
      stop()
      for (const event of events) field.removeEventListener(event, hear)
    }
  }

  return {
    onChange,
    get value() {
      return textOf(letters())
    },
    splice: (index, count, text) => spliceIn(letters(), index, count, text),
    set: (value) => spliceIn(letters(), ...spliceBetween(textOf(letters()), value)),
    bind,
  }
}
