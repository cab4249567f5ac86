import type { FormatDetails } from '../../../../protocol/formats/index.ts'
import type { GadgetFormat } from './format.ts'
import { HTML_FORMAT } from './html/index.ts'
import { WEBXDC_FORMAT } from './webxdc/index.ts'
import { XML_FORMAT } from './xml/index.ts'

/** The first that matches decides. HTML matches everything, and so comes last. */
export const FORMATS: GadgetFormat[] = [WEBXDC_FORMAT, XML_FORMAT, HTML_FORMAT]

export function formatOf(gadget: FormatDetails | undefined): GadgetFormat {
  return FORMATS.find((format) => format.matches(gadget ?? {})) as GadgetFormat
}
