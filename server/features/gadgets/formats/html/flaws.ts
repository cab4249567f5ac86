import type { Manifest } from '../../../../../protocol/manifest.ts'
import { MANIFEST_FILE, MANIFEST_SCRIPT_TYPE } from '../../../../../protocol/manifest.ts'
import type { Files } from '../../../../base/files.ts'
import type { Flaw } from '../format.ts'
import { readEntryPage, unloadableIn } from '../page-flaws.ts'

/** Mistakes that would otherwise show only as a gadget that does not start, or one that anyone can write to. */
function mistakesIn(page: string, files: Files, { entry, writeRules }: Manifest): Flaw[] {
  const mistakes = [
    /^\s*import\b[^;]{0,500}?from\s*['"]wavehost\//m.test(page) &&
      !page.includes('importmap') && {
        text: `${entry} imports the SDK by name, which needs a build, so use the global wavehost instead, as in wavehost.connect().`,
        isFatal: true,
      },
    writeRules.length === 0 &&
      (files.has('manifest.json') || page.includes('"writeRules"')) && {
        text: `No write rules were found. A manifest is read only from ${MANIFEST_FILE}, or from a script of type "${MANIFEST_SCRIPT_TYPE}".`,
        isFatal: false,
      },
  ]
  return mistakes.filter((mistake) => mistake !== false)
}

export async function findHtmlFlaws(files: Files, manifest: Manifest): Promise<Flaw[]> {
  const { network = [] } = manifest
  const page = await readEntryPage(files, manifest)
  const unloadable = unloadableIn(page, files, manifest, {
    objectionToSite: ({ origin }) =>
      network.includes(origin)
        ? undefined
        : `the sandbox blocks, so put it in the folder or add "${origin}" to "network" in the manifest`,
  })
  return [...mistakesIn(page, files, manifest), ...unloadable]
}
