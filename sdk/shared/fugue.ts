// The order of a shared text's characters, after Weidner and Kleppmann's Fugue. Each character hangs to the left
// or right of an earlier one, and the text is that tree read in order, so two people's words never interleave.

/** Characters typed in a row. The first hangs on `parent`, and each other to the right of the one before. */
export interface Run {
  /** A letter's id, or the empty string for the start of the text. */
  parent: string
  side: 'left' | 'right'
  text: string
}

/** One code point, so that no edit can leave half a character. */
export interface Character {
  id: string
  run: string
  offset: number
  text: string
  isDeleted: boolean
  hasRightChild: boolean
}

/** Every letter that was ever typed, in order. Runs that hang on nothing, or on each other, are left out. */
export function orderCharacters(runs: ReadonlyMap<string, Run>, deleted: ReadonlySet<string>): Character[] {
  const children = { left: new Map<string, string[]>(), right: new Map<string, string[]>() }
  // In descending order, since a stack turns it round.
  for (const [id, { parent, side }] of [...runs].sort(([a], [b]) => (a < b ? 1 : -1))) {
    const siblings = children[side].get(parent)
    if (siblings) siblings.push(id)
    else children[side].set(parent, [id])
  }

  const characters: Character[] = []
  const stack: Array<Character | { run: string; codePoints: string[]; offset: number }> = []
  const pushRuns = (ids: string[] = []): void => {
    for (const run of ids) stack.push({ run, codePoints: [...(runs.get(run) as Run).text], offset: 0 })
  }
  pushRuns(children.right.get(''))
  for (let next = stack.pop(); next; next = stack.pop()) {
    if ('id' in next) {
      characters.push(next)
      continue
    }
    const { run, codePoints, offset } = next
    const id = `${run}.${offset}`
    const hasNextInRun = offset + 1 < codePoints.length
    const right = children.right.get(id)
    pushRuns(right)
    if (hasNextInRun) stack.push({ run, codePoints, offset: offset + 1 })
    stack.push({
      id,
      run,
      offset,
      text: codePoints[offset] ?? '',
      isDeleted: deleted.has(id),
      hasRightChild: hasNextInRun || !!right,
    })
    pushRuns(children.left.get(id))
  }
  return characters
}

/** Where a new letter hangs so as to come right after the one at this index, or with -1 at the start. */
export function insertionPointAfter(characters: Character[], index: number): Omit<Run, 'text'> {
  const before = characters[index]
  const after = characters[index + 1]
  return after && (before?.hasRightChild ?? true)
    ? { parent: after.id, side: 'left' }
    : { parent: before?.id ?? '', side: 'right' }
}
