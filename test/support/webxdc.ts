import { expect } from 'vitest'
import { person, waveOf } from './people.ts'
import { serverInProcess } from './server.ts'
import { zip } from './zip.ts'

/** An app's page that records each update in `seen`, and sets `ready` once it has received the backlog. */
export const LISTENER = `<!doctype html><script src="webxdc.js"></script><script>
  const seen = []
  webxdc.setUpdateListener((update) => seen.push(update), Number(localStorage.since)).then(() => { window.ready = true })
</script><body>`

/** Ann's wave, with Bob as a contributor, and an app of these files. */
export async function appParty(files = {}, options = {}) {
  const server = options.server ?? (await serverInProcess(options))
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob')
  const app = await wave.addFile(zip({ 'index.html': LISTENER, ...files }), 'app.xdc')
  let clock = 0
  /** Sends updates over HTTP, as a robot would. */
  async function send(who, ...updates) {
    const delta = updates.map((update) => [`update:${who.id}:${++clock}-x`, JSON.stringify(update)])
    await who.must('PATCH', app.path, Object.fromEntries(delta))
  }
  return { server, wave, ann, bob, app, send }
}

/** Runs a function in an app's frame, once its page has set `ready`. */
export async function inApp(tab, work, argument = undefined, instance = undefined) {
  const frame = async () => (await tab.frameOf(instance).elementHandle()).contentFrame()
  await expect.poll(async () => (await frame()).evaluate('window.ready')).toBe(true)
  return (await frame()).evaluate(work, argument)
}

/** Has the app in a tab send one update for each payload. */
export function sendFrom(tab, ...payloads) {
  return inApp(
    tab,
    (payloads) => void payloads.map((payload) => webxdc.sendUpdate({ payload }, '')),
    payloads,
  )
}

/** Each update that the app has received, as its serial and its payload. */
export function seenIn(tab) {
  return inApp(tab, () => seen.map(({ serial, payload }) => `${serial} ${payload}`))
}

/** Resolves once the browser has committed an item of an app's `localStorage` with this value. */
export async function untilStored({ page }, value) {
  const values = () =>
    new Promise((resolve) => {
      indexedDB.open('wavehost').onsuccess = ({ target: { result } }) => {
        result.transaction('appItems').objectStore('appItems').getAll().onsuccess = ({ target }) =>
          resolve(target.result.filter((item) => typeof item === 'string'))
        result.close()
      }
    })
  await expect.poll(() => page.evaluate(values)).toContain(value)
}
