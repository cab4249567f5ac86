// The script that runs in the frame of an XML gadget, before the gadget's own: the core, and over it
// all that Google Wave and the browsers of its day provided.
import { toLocalUrl, toOutsideUrl } from '../protocol/local-urls.ts'
import type { XmlFrameConfig } from '../protocol/xml-gadget.ts'
import { addStyle, whenLoaded } from './core/page.ts'
import { startCore } from './core/start.ts'
import { localiseUrls } from './core/urls.ts'
import { createGlobals } from './xml/globals.ts'
import { standInForGwtFrames } from './xml/gwt.ts'
import { actAsOldBrowser } from './xml/old-browser.ts'
import widgets from './xml/widgets.css?inline'

/** Data comes after the page's load event, as it did in Wave, but does not wait long for a slow picture. */
const LONGEST_LOAD_MS = 2000

const config: XmlFrameConfig = JSON.parse(document.currentScript?.dataset.config ?? '')
const core = startCore({ file: config.file, isForeign: true })

const ready = whenLoaded(LONGEST_LOAD_MS).then(() => core.gadget)

for (const warning of config.warnings) core.log('warning', warning)
addStyle(widgets)
localiseUrls(
  (url) => toLocalUrl(url, config.root, location.pathname),
  (url) => toOutsideUrl(url, config.root) ?? url,
)
actAsOldBrowser(core.channel)
standInForGwtFrames(core.log)
Object.assign(globalThis, createGlobals({ ...core, config, ready }))

// An old gadget draws its buttons at once, and a click on one would find no state there yet.
const untouchable = addStyle('html{pointer-events:none}')

// Registered last, so that it follows the delivery of the data.
void ready.then(() => {
  untouchable.parentNode?.removeChild(untouchable)
  core.channel.send({ type: 'loaded' })
})
