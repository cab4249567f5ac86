import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest'
import { onLan } from '../../support/browser.ts'
import type { Driver } from './driver.ts'
import { startFirefox } from './firefox.ts'
import { startLanProxy } from './lan-proxy.ts'
import { startWebKit } from './webkit.ts'

const WAITING = { timeout: 30_000, interval: 50 }

export const ENGINE = process.env.ENGINE as 'firefox' | 'webkit'

let driver: Driver

/** Keeps the project's browser running for the tests of the calling file. */
export function useBrowser() {
  let proxy: Awaited<ReturnType<typeof startLanProxy>>
  beforeAll(async () => {
    proxy = await startLanProxy()
    driver = await { firefox: startFirefox, webkit: startWebKit }[ENGINE](proxy.port)
  })
  afterAll(async () => {
    await driver?.stop()
    proxy.stop()
  })
}

/** Runs in a page. It throws until the element exists, is enabled and has stopped moving. */
async function checkIsReady(xpath) {
  const element = document.evaluate(
    xpath,
    document,
    null,
    XPathResult.FIRST_ORDERED_NODE_TYPE,
  ).singleNodeValue
  if (!element || element.matches(':disabled')) throw new Error(`Nothing to use at ${xpath}`)
  const place = () => JSON.stringify([element.getBoundingClientRect(), innerHeight])
  const before = place()
  for (let frames = 0; frames < 2; frames++) await new Promise(requestAnimationFrame)
  if (place() !== before) throw new Error(`${xpath} is moving`)
}

/** Opens a window with a profile of its own, and returns what a person can do and see in it. */
export async function openTab(url) {
  const window = await driver.openWindow()
  onTestFinished(window.close)
  await window.goto(url)
  const run = (work, argument, frame) => window.evaluate(`(${work})(${JSON.stringify(argument)})`, frame)

  /** What can be done in the page, or in one of its frames. */
  const within = (frame) => {
    const place = {
      run: (work, argument = undefined) => run(work, argument, frame),
      /** Waits until `check`, which runs in the page, no longer throws. */
      waitFor: (check, argument = undefined) => vi.waitFor(() => place.run(check, argument), WAITING),
      texts: (selector) =>
        place.run(
          (css) => [...document.querySelectorAll(css)].map((each) => each.textContent.trim()),
          selector,
        ),
      async click(xpath) {
        await place.waitFor(checkIsReady, xpath)
        await window.click(xpath, frame)
      },
      press: (name) => place.click(`//button[normalize-space()="${name}" or @aria-label="${name}"]`),
    }
    return place
  }

  const tab = {
    ...within(undefined),
    goto: window.goto,
    setCookie: window.setCookie,
    type: window.type,
    frame: (instance = undefined) =>
      within(instance ? `iframe[data-gadget-instance="${instance.id}"]` : 'iframe'),
    /** An instance's frame, once the SDK in it has connected. */
    async gadget(instance = undefined) {
      await tab.waitFor((id) => {
        const frame = document.querySelector(id ? `iframe[data-gadget-instance="${id}"]` : 'iframe')
        if (frame.previousElementSibling.textContent) throw new Error('The gadget is still starting.')
      }, instance?.id)
      const frame = tab.frame(instance)
      await frame.waitFor(async () => void (await wavehost.connect()))
      return frame
    },
    /** Waits until an element that the selector finds has the keyboard. */
    focusOn: (selector) =>
      tab.waitFor((css) => {
        if (!document.activeElement.matches(css)) throw new Error(`${css} does not have the focus.`)
      }, selector),
    /** Saves a picture of the window, if SCREENSHOTS names a folder. */
    async screenshot(name) {
      const folder = process.env.SCREENSHOTS
      if (folder) writeFileSync(join(folder, `${name}-${ENGINE}.png`), await window.screenshot())
    },
  }
  return tab
}

/** Opens a wave over plain http, signed in as this person. */
export async function visit(wave, who, url = onLan(wave.server.url)) {
  const tab = await openTab(`${url}/device`)
  await tab.setCookie(...who.cookie.split('='))
  await tab.goto(`${url}/w/${wave.id}`)
  return tab
}
