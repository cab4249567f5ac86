import { API_FILE } from '../../../../../protocol/formats/webxdc/app.ts'
import type { Manifest } from '../../../../../protocol/manifest.ts'
import type { Files } from '../../../../base/files.ts'
import { contentOf } from '../../../../base/files.ts'
import type { Flaw } from '../format.ts'
import { readEntryPage, unloadableIn } from '../page-flaws.ts'
import { readAppManifest } from './package.ts'

/** None is fatal, since apps name scripts that only their debug builds hold. */
export async function findAppFlaws(files: Files, manifest: Manifest): Promise<Flaw[]> {
  const withApi = new Map(files).set(API_FILE, contentOf(new Uint8Array()))
  const unloadable = unloadableIn(await readEntryPage(files, manifest), withApi, manifest, {
    isPackageAtRoot: true,
    objectionToSite: () => 'the sandbox blocks, so put it in the folder',
  })
  const texts = [(await readAppManifest(files)).flaw ?? [], ...unloadable.map(({ text }) => text)].flat()
  return texts.map((text) => ({ text, isFatal: false }))
}
