import type { GadgetFormat } from '../format.ts'
import { ZIP_ARCHIVE } from '../format.ts'
import { createHtmlServer } from './serve.ts'

export const HTML_FORMAT: GadgetFormat = {
  label: 'An HTML gadget',
  matches: () => true,
  createFileServer: createHtmlServer,
  findFlaws: async (files, manifest) => (await import('./flaws.ts')).findHtmlFlaws(files, manifest),
  archive: ZIP_ARCHIVE,
}
