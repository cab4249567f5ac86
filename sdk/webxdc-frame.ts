// The script that the server sends in place of each page of a webxdc app. It first fetches what the app reads
// synchronously (the viewer's identity and its storage), and then writes the real page into the same window.
import type { AppFrameConfig } from '../protocol/formats/webxdc/app.ts'
import { whenLoaded, whenParsed } from './core/page.ts'
import { startCore } from './core/start.ts'
import { createWebxdc } from './webxdc/api.ts'
import { provideDatabases } from './webxdc/databases.ts'
import { interceptAppLinks } from './webxdc/links.ts'
import { patchPlatform } from './webxdc/platform.ts'
import { emulateSiteRoot } from './webxdc/site-root.ts'
import { answerInnerFrames, waitForStart } from './webxdc/start.ts'
import { provideWebStorage } from './webxdc/web-storage.ts'

const MAX_LOAD_WAIT_MS = 500

const config: AppFrameConfig = JSON.parse(document.currentScript?.dataset.config ?? '')
const page = fetch(location.pathname).then((response) => response.text())

async function run(): Promise<void> {
  // This takes every listener off the window, so it comes before any is added.
  document.open()
  const core = startCore({ isForeignFormat: true })
  const [start, html] = await Promise.all([waitForStart(core.channel), page])

  Object.assign(globalThis, { webxdc: createWebxdc(core, start, whenLoaded(MAX_LOAD_WAIT_MS)) })
  provideWebStorage(core.channel, start)
  await provideDatabases(core.channel, start, config.databaseScript)
  patchPlatform()
  answerInnerFrames(start)
  interceptAppLinks(core.channel, config.root)
  void whenParsed().then(() => core.channel.send({ type: 'loaded' }))

  const { write } = document
  write.call(document, emulateSiteRoot(config, html))
  document.close()
}

// If `document.open()` runs before this load event has finished, the new document gets no load event.
addEventListener('load', () => setTimeout(run))
