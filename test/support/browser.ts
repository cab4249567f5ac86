import { onTestFinished, vi } from 'vitest'
import { LAN_NAME, sharedBrowser } from './shared-browser.ts'

const TIMEOUT_MS = 20_000
const MOST_CLICKS = 50

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true }

export function onLan(url) {
  return url.replace('127.0.0.1', LAN_NAME)
}

/** A browser profile of its own: its cookies and storage are shared with no other. */
export async function profile(options = {}) {
  const browser = await sharedBrowser()
  const context = await browser.newContext({ viewport: { width: 1000, height: 1100 }, ...options })
  context.setDefaultTimeout(TIMEOUT_MS)
  onTestFinished(() => context.close())
  return context
}

/** The frame of an iframe, once the SDK in it has connected. It leaves the gadget in the frame's global `gadget`. */
function connectedFrame(iframe) {
  const connect = async () => {
    const frame = await (await iframe.elementHandle()).contentFrame()
    await frame.evaluate('wavehost.connect().then((gadget) => { window.gadget = gadget })')
    return frame
  }
  // This throws until the frame has loaded its page and run the SDK.
  return vi.waitFor(connect, { timeout: TIMEOUT_MS, interval: 20 })
}

/**
 * Clicks until a click arrives, and so exactly once. A gadget that takes its height moves all that is below it, and
 * the browser routes the mouse by what it last painted. Playwright is quicker than that: its click can go to a
 * frame that has moved away, or miss one that is not painted yet, and it does not notice.
 */
export async function click(target, how = 'click') {
  const listen = (element) => {
    const heard = { isClicked: false }
    const hear = (event) => {
      heard.isClicked ||= event.composedPath().includes(element)
    }
    element.ownerDocument.defaultView.addEventListener('click', hear, true)
    return heard
  }
  let cause: unknown
  for (let tries = 0; tries < MOST_CLICKS; tries++) {
    const element = await target.elementHandle()
    let wasSent = false
    try {
      const heard = await element.evaluateHandle(listen)
      await element[how]()
      wasSent = true
      if (await heard.evaluate(({ isClicked }) => isClicked)) return
    } catch (error) {
      // The element or its page has gone: led away by the click, or replaced before it.
      if (wasSent) return
      if (error.name === 'TimeoutError') throw error
      cause = error
    }
  }
  throw new Error(`No click reached ${target}`, { cause })
}

/** A tab, with the verbs of someone who uses it. */
export async function openTab(context, url) {
  const page = await context.newPage()
  await page.goto(url)
  const frameOf = (instance = undefined) =>
    page.locator(instance ? `iframe[data-gadget-instance="${instance.id}"]` : 'iframe').first()
  const tab = {
    page,
    context,
    frameOf,
    gadget: (instance = undefined) => frameOf(instance).contentFrame(),
    /** Runs a function in a gadget's frame, once the gadget has started. */
    async inFrame(instance, work, argument = undefined) {
      const frame = await connectedFrame(frameOf(instance))
      return frame.evaluate(work, argument)
    },
    press: (name, within = page) =>
      click(within.getByRole('button', { name, exact: typeof name === 'string' })),
    /** Picks from the first menu in a card, or in the page. */
    async choose(name, within = page) {
      await click(within.getByRole('button', { name: /^More for/ }).first())
      await click(page.locator('dialog.menu').getByText(name, { exact: true }))
    },
    /** The card of the message that holds some text. */
    card: (text) =>
      page.locator('article.message').filter({ has: page.locator('.rich-text', { hasText: text }) }),
    editor: () => page.locator('.ProseMirror'),
    /** Presses a button that opens an editor, and waits until that has the keyboard. */
    async open(name, within = page) {
      await tab.press(name, within)
      await page.locator('.ProseMirror:focus').waitFor()
    },
    /** Playwright would insert a tab as a character. */
    async type(keys) {
      for (const part of keys.split(/(\t)/))
        await (part === '\t' ? page.keyboard.press('Tab') : page.keyboard.type(part))
    },
    messages: () => page.locator('article.message > .rich-text').allTextContents(),
    focusedPost: () => page.evaluate(() => document.activeElement.closest('.post')?.textContent),
    confirm: (name) => tab.press(name, page.getByRole('dialog').last()),
    async giveName(name) {
      await page.getByLabel('Your name').fill(name)
      await page.keyboard.press('Enter')
    },
    vote: (choice) => click(tab.gadget().getByRole('radio', { name: choice })),
    total: async () =>
      (await tab.gadget().getByText('To sum it up').textContent()).replace(
        'To sum it up, we will need: ',
        '',
      ),
    votes: () =>
      tab
        .gadget()
        .getByRole('listitem')
        .evaluateAll((rows) =>
          rows.map((row) => `${row.querySelector('bdi').textContent}: ${row.lastChild.textContent}`),
        ),
    status: () => page.locator('.save-status').textContent(),
    alerts: async () => (await page.getByRole('alert').locator('p').allTextContents()).join('\n'),
    /** Opens a gadget's log if it is closed, and reads it. */
    async log(instance) {
      const card = page.getByRole('article').filter({ has: frameOf(instance) })
      const button = card.getByRole('button', { name: 'Log', exact: true })
      if ((await button.getAttribute('aria-expanded')) === 'false') await button.press('Enter')
      return (await card.getByRole('log').locator('p').allTextContents()).map((line) => line.trim())
    },
    text: () => page.locator('main').innerText(),
    again: () => openTab(context, url),
  }
  return tab
}

/** Opens a wave in a new profile that is signed in as this person. */
export async function visit(wave, who, { url = wave.server.url, ...options } = {}) {
  const context = await profile(options)
  const [name, value] = who.cookie.split('=')
  await context.addCookies([{ name, value, url: onLan(url), httpOnly: true, sameSite: 'Lax' }])
  return openTab(context, `${onLan(url)}/w/${wave.id}`)
}
