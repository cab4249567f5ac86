import { setImmediate } from 'node:timers/promises'
import { type Limits, overLimit } from '../../../../../protocol/limits.ts'
import { quote, Refusal } from '../../../../../protocol/refusal.ts'
import { contentOf, type Files, readStart } from '../../../../base/files.ts'
import type { OutboundHttp } from '../../../../base/outbound-http.ts'
import { checkPath } from '../../../../base/zip.ts'
import { PATH_LIMITS } from '../gadget-zip.ts'
import { inWorker } from '../in-worker.ts'
import { FileFinder } from './file-finder.ts'
import { supplyingFiles } from './named-files.ts'
import type { XmlSummary } from './summary.ts'

const MAX_FETCHES = 50

/**
 * Validates an XML gadget at upload, and returns what the host needs to frame it. Remote content and message bundles
 * are added to `files` if the server may fetch them, so that the page never changes.
 */
export async function adoptXmlGadget(
  files: Files,
  entry: string,
  origin: string | undefined,
  { limits, outbound }: { limits: Limits; outbound: OutboundHttp },
): Promise<XmlSummary> {
  const finder = new FileFinder(files.keys(), entry)
  const cap = { maxBytes: limits.xml, tooLarge: overLimit(limits, 'xml') }
  async function readPath(path: string | undefined): Promise<string | undefined> {
    const content = path === undefined ? undefined : files.get(path)
    const file = content && (await readStart(content, cap.maxBytes))
    if (file?.isWhole === false) throw cap.tooLarge
    return file?.text
  }
  const read = (url: string): Promise<string | undefined> => readPath(finder.findUrl(url))

  let fetches = 0
  async function fetchIfAbsent(href: string): Promise<void> {
    // Finding a file among thousands of the same name is slow.
    await setImmediate()
    const base = origin ? `${origin}/${entry}` : 'http://package.invalid/'
    const url = URL.canParse(href, base) ? new URL(href, base) : undefined
    if (!url || finder.findUrl(href) || url.host === 'package.invalid' || !outbound.allows(url.href)) return
    if (++fetches > MAX_FETCHES) return
    const path = finder.pathFor(href)
    checkPath(path, PATH_LIMITS)
    files.set(path, contentOf((await outbound.get(url.href, cap)).bytes))
    finder.add(path)
  }

  const xml = (await readPath(entry)) ?? ''
  const { contents, bundles, inlineLength } = await inWorker('That gadget', 'partsOfXml', xml, entry)
  let size = inlineLength
  for (const { href, isNeeded } of contents) {
    await fetchIfAbsent(href)
    const html = await read(href)
    if (html === undefined && isNeeded) {
      throw new Refusal(
        'malformed',
        `The gadget's content is at ${quote(href, 200)}. Upload a zip that holds that file too.`,
      )
    }
    size += html?.length ?? 0
    if (size > cap.maxBytes) throw cap.tooLarge
  }
  if (size > cap.maxBytes) throw cap.tooLarge
  // A missing bundle does not fail the upload. It only causes a warning in the gadget's log.
  for (const bundle of bundles) await fetchIfAbsent(bundle).catch(() => {})

  const readBundle = (url: string): Promise<string | undefined> =>
    read(url).catch((error: unknown) => {
      if (error instanceof Refusal) return undefined
      throw error
    })
  return supplyingFiles(readBundle, (texts) => inWorker('That gadget', 'summarizeXml', xml, entry, texts))
}
