import { parseHead } from './html/parse-head.ts'
import { withScript } from './html/with-script.ts'
import { parseAppManifest } from './webxdc/parse-manifest.ts'
import { renderXml } from './xml/render.ts'
import { partsOfXml, summarizeXml } from './xml/summary.ts'

export const FORMAT_JOBS = { parseHead, withScript, parseAppManifest, partsOfXml, summarizeXml, renderXml }
