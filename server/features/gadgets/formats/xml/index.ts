import type { GadgetFormat } from '../format.ts'
import { ZIP_ARCHIVE } from '../format.ts'
import { createXmlServer } from './serve.ts'

/** Google Wave's gadgets. */
export const XML_FORMAT: GadgetFormat = {
  label: 'An XML gadget',
  matches: ({ xml }) => xml !== undefined,
  createFileServer: createXmlServer,
  // They name files by the URLs of 2009, which are only resolved when the frame asks for them.
  findFlaws: async () => [],
  archive: ZIP_ARCHIVE,
}
