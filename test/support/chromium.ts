// Finds a browser once, before any test runs, and leaves it in the environment for them.
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']
const APPLICATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
  'C:\\Program Files (x86)\\Microsoft\\Edge\\Application\\msedge.exe',
]

const HEADLESS_SHELL_NOTICE = `No Chrome or Chromium is installed, so the browser tests run in Chromium's headless shell, from npm.
That caches more than a real browser does, so a test may pass here and fail in CI.
Install Chrome or Chromium, or set CHROME_PATH.
`

function installedBrowser() {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const commands = COMMANDS.flatMap((command) => folders.map((folder) => join(folder, command)))
  return [...commands, ...APPLICATIONS].find(existsSync)
}

/** The package also carries fonts and the NSS libraries, which a bare machine lacks. */
async function headlessShellFromNpm() {
  if (process.env.REQUIRE_FULL_BROWSER || process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error('This needs Chrome or Chromium. Install one, or set CHROME_PATH.')
  }
  console.warn(HEADLESS_SHELL_NOTICE)
  // Its own entry point unpacks the libraries only when it finds itself on AWS Lambda.
  const { inflate } = await import('../../node_modules/@sparticuz/chromium/build/esm/lambdafs.js')
  const archives = fileURLToPath(new URL('../../node_modules/@sparticuz/chromium/bin', import.meta.url))
  const [browser, libraries, fonts] = await Promise.all(
    ['chromium.br', 'al2023.tar.br', 'fonts.tar.br', 'swiftshader.tar.br'].map((name) =>
      inflate(join(archives, name)),
    ),
  )
  process.env.CHROME_ENV = JSON.stringify({ LD_LIBRARY_PATH: join(libraries, 'lib'), FONTCONFIG_PATH: fonts })
  return browser
}

export default async function findChromium() {
  process.env.CHROME_PATH ||= installedBrowser() ?? (await headlessShellFromNpm())
  if (!existsSync(process.env.CHROME_PATH))
    throw new Error(`CHROME_PATH names no file: ${process.env.CHROME_PATH}`)
}
