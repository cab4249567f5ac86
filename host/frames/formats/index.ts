// The table of gadget formats. No code outside this folder tells one format from another.

import type { Instance } from '../../../protocol/outline.ts'
import type { GadgetInfo } from '../../../protocol/routes/gadgets.ts'
import type { GadgetFormat } from '../format.ts'
import { html } from './html/index.ts'
import { webxdc } from './webxdc/index.tsx'
import { xml } from './xml/index.ts'

const FORMATS: GadgetFormat[] = [html, webxdc, xml]

const FILES = FORMATS.flatMap(({ files }) => files)
const EXTENSIONS = FILES.flatMap(({ extensions }) => extensions)
const FILE_NAMES = FILES.map(({ name }) => name)

/** The `accept` attribute of a file input that takes gadgets. */
export const GADGET_FILES = EXTENSIONS.join(',')

/** The kinds of file that can be uploaded, in the form "a, b or c". */
export const GADGET_FILE_NAMES = `${FILE_NAMES.slice(0, -1).join(', ')} or ${FILE_NAMES.at(-1)}`

export function formatOf(instance: Instance): GadgetFormat {
  return FORMATS.find((format) => format.matches?.(instance)) ?? html
}

export function isGadgetFile({ name }: File): boolean {
  return EXTENSIONS.some((extension) => name.toLowerCase().endsWith(extension))
}

export function hasIconAsPicture(gadget: GadgetInfo): boolean {
  return FORMATS.some((format) => format.hasIconAsPicture?.(gadget))
}
