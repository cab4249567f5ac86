// What the server's core and the page need to know of gadget formats, so that they never ask which one a gadget has.
import type { AppSummary } from './webxdc/app.ts'
import type { XmlSummary } from './xml.ts'

/** What a manifest or an instance holds for its format. An HTML gadget has none of these. */
export interface FormatDetails {
  /** Only for a gadget in Google Wave's format. */
  xml?: XmlSummary
  /** Only for a webxdc app. */
  webxdc?: AppSummary
}

export function formatDetailsOf({ xml, webxdc }: FormatDetails): FormatDetails {
  return { xml, webxdc }
}
