// A worker cannot read a package. So a job that needs files which the XML names says which, and is run again with them.
import { setImmediate } from 'node:timers/promises'
import { formatAmount, MiB } from '../../../../../protocol/limits.ts'
import { Refusal } from '../../../../../protocol/refusal.ts'

const MAX_NAMED_FILES = 500
const MAX_TOTAL_LENGTH = 16 * MiB

/** Reads a file that the gadget names, if the package has it. */
export type ReadFile = (url: string) => string | undefined

/** Files' texts by the URL that names them. */
export type Texts = Map<string, string | undefined>

export type Attempt<Result> = { result: Result } | { needs: string[] }

export function checkNamedFiles(count: number): void {
  if (count > MAX_NAMED_FILES)
    throw new Refusal(
      'tooLarge',
      `The gadget names more contents and bundles than the limit of ${MAX_NAMED_FILES}.`,
    )
}

/** The worker's side. Which files `work` reads must not depend on what they hold. */
export function attemptWith<Result>(texts: Texts, work: (read: ReadFile) => Result): Attempt<Result> {
  const needs = new Set<string>()
  const result = work((url) => {
    if (!texts.has(url)) checkNamedFiles(needs.add(url).size)
    return texts.get(url)
  })
  return needs.size > 0 ? { needs: [...needs] } : { result }
}

/** The server's side. */
export async function supplyingFiles<Result>(
  read: (url: string) => Promise<string | undefined>,
  attempt: (texts: Texts) => Promise<Attempt<Result>>,
): Promise<Result> {
  const texts: Texts = new Map()
  for (let length = 0; ; ) {
    const outcome = await attempt(texts)
    if ('result' in outcome) return outcome.result
    for (const url of outcome.needs) {
      await setImmediate()
      texts.set(url, await read(url))
      length += texts.get(url)?.length ?? 0
      if (length > MAX_TOTAL_LENGTH)
        throw new Refusal(
          'tooLarge',
          `The gadget's contents and bundles are over the limit of ${formatAmount(MAX_TOTAL_LENGTH)}.`,
        )
    }
  }
}
