import { onTestFinished, vi } from 'vitest'
import { LAN_NAME, sharedBrowser } from './shared-browser.ts'

const TIMEOUT_MS = 20_000
const MAX_CLICK_ATTEMPTS = 50

export const PHONE = { viewport: { width: 360, height: 740 }, hasTouch: true }

/** The same address under a name that browsers do not trust, as they would not trust one on a LAN. */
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

/** Waits for the SDK in an iframe to connect, and returns its frame. The frame's global `gadget` is then the connection. */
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
 * Delivers exactly one click to the target, and tries again only if the target received none.
 *
 * Chromium routes the mouse by what it last painted, and Playwright can click before the next paint. So when a gadget's
 * frame has just appeared or changed its height, the click can go to the wrong frame, and Playwright does not notice.
 */
export async function click(target, how = 'click') {
  const listen = (element) => {
    const record = { isClicked: false }
    const onClick = (event) => {
      record.isClicked ||= event.composedPath().includes(element)
    }
    element.ownerDocument.defaultView.addEventListener('click', onClick, true)
    return record
  }
  let cause: unknown
  for (let tries = 0; tries < MAX_CLICK_ATTEMPTS; tries++) {
    const element = await target.elementHandle()
    let wasSent = false
    try {
      const record = await element.evaluateHandle(listen)
      await element[how]()
      wasSent = true
      if (await record.evaluate(({ isClicked }) => isClicked)) return
    } catch (error) {
      // The element is gone. Either the click navigated away, or the element was replaced before the click.
      if (wasSent) return
      if (error.name === 'TimeoutError') throw error
      cause = error
    }
  }
  throw new Error(`No click reached ${target}`, { cause })
}

/** Opens a tab, and returns what a person can do and see in it. */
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
    /** Types text, and presses the Tab key for each `\t`, which Playwright would insert as a character. */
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
    /** Opens the same address in another tab of this profile. */
    again: () => openTab(context, url),
  }
  return tab
}

/** Gives a profile this person's session cookie for the server at `url`. */
export function addSessionCookie(context, who, url) {
  const [name, value] = who.cookie.split('=')
  return context.addCookies([{ name, value, url, httpOnly: true, sameSite: 'Lax' }])
}

/** Opens a wave in a new profile that is signed in as this person. */
export async function visit(wave, who, { url = wave.server.url, ...options } = {}) {
  const context = await profile(options)
  await addSessionCookie(context, who, onLan(url))
  return openTab(context, `${onLan(url)}/w/${wave.id}`)
}
