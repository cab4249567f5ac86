// Drives Firefox over WebDriver BiDi. Playwright drives only its own build of Firefox.
import { type Driver, installed, WINDOW_SIZE } from './driver.ts'

/** Puppeteer turns off updates, telemetry and safe browsing. These are the rest of Firefox's own uses of the network. */
const NO_BACKGROUND_NETWORKING = {
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.trr.mode': 5,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'dom.push.connection.enabled': false,
  'browser.region.network.url': '',
  'media.gmp-manager.updateEnabled': false,
  // Otherwise WebRTC announces a name for each address by multicast.
  'media.peerconnection.ice.obfuscate_host_addresses': false,
}

/** Firefox spares loopback what it would do to another host, so the tests' listeners would miss it. */
const LOOPBACK_AS_ANY_HOST = {
  'media.peerconnection.ice.loopback': true,
  // Puppeteer sets this to 0, which turns `<link rel=preconnect>` off.
  'network.http.speculative-parallel-limit': 20,
}

export async function startFirefox(proxyPort: number): Promise<Driver> {
  // Imported here, so that WebKit's tests do not pay for loading it.
  const { default: puppeteer } = await import('puppeteer-core')
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: process.env.FIREFOX_PATH ?? installed(['firefox-esr', 'firefox'], 'firefox-esr'),
    defaultViewport: WINDOW_SIZE,
    timeout: 0,
    extraPrefsFirefox: {
      ...NO_BACKGROUND_NETWORKING,
      ...LOOPBACK_AS_ANY_HOST,
      'network.proxy.type': 1,
      'network.proxy.http': '127.0.0.1',
      'network.proxy.http_port': proxyPort,
      'network.proxy.ssl': '127.0.0.1',
      'network.proxy.ssl_port': proxyPort,
      'dom.security.https_first': false,
      'dom.ipc.processPrelaunch.enabled': false,
    },
  })
  let front: unknown
  return {
    stop: () => browser.close(),
    async openWindow() {
      const context = await browser.createBrowserContext()
      const page = await context.newPage()
      front = page
      async function within(frame) {
        // A covered window gets its animation frames ever more seldom, until they are many seconds apart.
        if (front !== page) await page.bringToFront()
        front = page
        return frame ? (await page.$(frame)).contentFrame() : page
      }
      return {
        goto: async (url) => void (await page.goto(url)),
        setCookie: (name, value) =>
          context.setCookie({
            name,
            value,
            domain: new URL(page.url()).hostname,
            httpOnly: true,
            sameSite: 'Lax',
          }),
        evaluate: async (expression, frame) => (await within(frame)).evaluate(expression),
        click: async (xpath, frame) => (await within(frame)).click(`xpath/${xpath}`),
        type: (text) => page.keyboard.type(text),
        screenshot: () => page.screenshot(),
        close: () => context.close(),
      }
    },
  }
}
