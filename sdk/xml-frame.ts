// The script that runs in the frame of an XML gadget, before the gadget's own. It starts the SDK core, and adds the
// APIs that Google Wave and the browsers of its day provided.

import type { XmlFrameConfig } from '../protocol/formats/xml.ts'
import { toExternalUrl, toLocalUrl } from '../protocol/local-urls.ts'
import { addStyle, whenLoaded } from './core/page.ts'
import { startCore } from './core/start.ts'
import { localiseUrls } from './core/urls.ts'
import { createGlobals } from './xml/globals.ts'
import { shimGwtFrames } from './xml/gwt.ts'
import { emulateOldBrowser } from './xml/old-browser.ts'
import widgets from './xml/widgets.css?inline'

/** Data is delivered after the page's load event, as it was in Wave, or this long after parsing if that is sooner. */
const MAX_LOAD_WAIT_MS = 2000

const config: XmlFrameConfig = JSON.parse(document.currentScript?.dataset.config ?? '')
const core = startCore({ file: config.file, isForeignFormat: true })

const ready = whenLoaded(MAX_LOAD_WAIT_MS).then(() => core.gadget)

for (const warning of config.warnings) core.log('warning', warning)
addStyle(widgets)
localiseUrls(
  (url) => toLocalUrl(url, config.root, location.pathname),
  (url) => toExternalUrl(url, config.root) ?? url,
)
emulateOldBrowser(core.channel)
shimGwtFrames(core.log)
Object.assign(globalThis, createGlobals({ ...core, config, ready }))

// An old gadget shows its buttons before its state has arrived, so clicks are blocked until then.
const clickBlocker = addStyle('html{pointer-events:none}')

// Registered last, so that it follows the delivery of the data.
void ready.then(() => {
  clickBlocker.parentNode?.removeChild(clickBlocker)
  core.channel.send({ type: 'loaded' })
})
