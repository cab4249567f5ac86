// Orders a shared text's characters, after Weidner and Kleppmann's Fugue. Each character is a left or right child of an
// earlier one, and the text is an in-order traversal of that tree, so concurrent typing never interleaves.

/**
 * Characters typed in a row. The first is a child of `parent`, and each later one the right child of the one before.
 */
export interface Run {
  /** A character's id, or the empty string for the start of the text. */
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

/** Every character ever typed, in order. Runs whose parent is missing, or that form a cycle, are left out. */
export function orderCharacters(runs: ReadonlyMap<string, Run>, deleted: ReadonlySet<string>): Character[] {
  const children = { left: new Map<string, string[]>(), right: new Map<string, string[]>() }
  // Sorted in descending order, since the stack reverses it.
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

/** The parent and side that put a new character right after the one at this index. An index of -1 means the start. */
export function insertionPointAfter(characters: Character[], index: number): Omit<Run, 'text'> {
  const before = characters[index]
  const after = characters[index + 1]
  return after && (before?.hasRightChild ?? true)
    ? { parent: after.id, side: 'left' }
    : { parent: before?.id ?? '', side: 'right' }
}
