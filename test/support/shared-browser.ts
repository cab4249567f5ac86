// Each worker starts one browser, when a test first needs it, and keeps it for all its files.

/** A name for loopback that browsers do not trust, so pages run as they do over plain http on a LAN. */
export const LAN_NAME = 'party.test'

/** Our `--disable-features` replaces Playwright's, so it repeats those that matter to the tests. */
const DISABLED_BY_PLAYWRIGHT = [
  'AimEnabled',
  'AvoidUnnecessaryBeforeUnloadCheckSync',
  'DestroyProfileOnBrowserClose',
  'HttpsFirstBalancedModeAutoEnable',
  'HttpsUpgrades',
  'LensOverlay',
  'MediaRouter',
  'NetworkTimeServiceQuerying',
  'OptimizationHints',
  'PaintHolding',
  'PreconnectToSearch',
]

/** These start renderer processes that no page uses: two for the address bar, and a spare. */
const UNUSED_RENDERERS = ['WebUIOmniboxPopup', 'WebUIOmniboxAimPopup', 'SpareRendererForSitePerProcess']

let launched: ReturnType<typeof launch> | undefined

/** The headless shell has no pages of its own. A full browser has them, in headless mode too. */
async function checkIsFullBrowser(browser) {
  const page = await browser.newPage()
  await page.goto('chrome://version').catch(async (cause) => {
    await browser.close()
    throw new Error(`${process.env.CHROME_PATH} is a headless shell, and this needs a full browser.`, {
      cause,
    })
  })
  await page.close()
}

async function launch() {
  // Imported here, so that a run of tests without a browser does not pay for loading it.
  const { chromium } = await import('playwright-core')
  const browser = await chromium.launch({
    executablePath: process.env.CHROME_PATH,
    env: { ...process.env, ...JSON.parse(process.env.CHROME_ENV ?? '{}') },
    args: [
      `--host-resolver-rules=MAP ${LAN_NAME} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1`,
      '--no-proxy-server',
      `--disable-features=${[...DISABLED_BY_PLAYWRIGHT, ...UNUSED_RENDERERS]}`,
    ],
  })
  if (process.env.REQUIRE_FULL_BROWSER) await checkIsFullBrowser(browser)
  // After a crash the next test gets a new browser.
  return browser.on('disconnected', () => {
    launched = undefined
  })
}

export function sharedBrowser() {
  launched ??= launch()
  return launched
}

export async function closeBrowser() {
  const browser = await launched?.catch(() => undefined)
  await browser?.close()
}
