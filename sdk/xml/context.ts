import type { XmlFrameConfig } from '../../protocol/formats/xml.ts'
import type { Core } from '../core/start.ts'
import type { Gadget } from '../gadget.ts'

/** What the parts of the XML layer are built from. */
export interface Context extends Core {
  config: XmlFrameConfig
  /** The gadget, once its page has loaded and may be given its data. */
  ready: Promise<Gadget>
}
