// Drives WebKitGTK's MiniBrowser over classic WebDriver. It has no headless mode, and a driver serves one session, so
// each window gets a virtual display and a driver of its own.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { vi } from 'vitest'
import { scratchFolder } from '../../support/folders.ts'
import { freePort } from '../../support/services.ts'
import { type Driver, installed, WINDOW_SIZE, type Window } from './driver.ts'

const ENTER = '\uE007'
const LAUNCH_TIMEOUT_MS = 25_000

/**
 * Starts a command in a process group of its own. The group gets `signal` when the shell's input closes, so nothing is
 * left running however this process ends.
 */
function start(command, signal, env = process.env) {
  const child = spawn('sh', ['-c', `"$@" & read -r _; kill -${signal} 0`, 'sh', ...command], {
    env,
    detached: true,
    stdio: ['pipe', 'pipe', 'ignore'],
  })
  // The command and its children hold the output, so this waits for them too.
  const closed = once(child, 'close')
  return {
    output: child.stdout.resume(),
    async stop() {
      child.stdin.end()
      await closed
    },
  }
}

async function request(url, method, body = undefined, signal = undefined) {
  const response = await fetch(url, { method, body: JSON.stringify(body), signal })
  const { value } = await response.json()
  if (!response.ok) throw new Error(`${value.error}: ${value.message}`)
  return value
}

/** Starts a display, a driver and its browser. Returns the session's URL, and a function that ends all three. */
async function launch(proxyPort) {
  const driverPath = installed(['WebKitWebDriver'], 'webkit2gtk-driver')
  const screen = `${WINDOW_SIZE.width}x${WINDOW_SIZE.height}x24`
  const display = start(
    [installed(['Xvfb'], 'xvfb'), '-displayfd', '1', '-screen', '0', screen, '-nolisten', 'tcp', '-noreset'],
    'TERM',
  )
  const [displayNumber] = await once(display.output, 'data')
  const port = await freePort()
  const driver = start([driverPath, `--port=${port}`], 'KILL', {
    PATH: process.env.PATH,
    HOME: scratchFolder(),
    // WebKit then gives "C" as the language, which the page must cope with.
    LANG: 'C.UTF-8',
    DISPLAY: `:${Number(displayNumber)}`,
    NO_AT_BRIDGE: '1',
  })
  async function close() {
    await driver.stop()
    await display.stop()
  }

  try {
    const url = `http://127.0.0.1:${port}`
    const signal = AbortSignal.timeout(LAUNCH_TIMEOUT_MS)
    await vi.waitFor(() => request(`${url}/status`, 'GET'), { timeout: LAUNCH_TIMEOUT_MS })
    const address = `127.0.0.1:${proxyPort}`
    const proxy = { proxyType: 'manual', httpProxy: address, sslProxy: address, noProxy: ['127.0.0.1'] }
    const capabilities = { alwaysMatch: { proxy } }
    const { sessionId } = await request(`${url}/session`, 'POST', { capabilities }, signal)
    const session = `${url}/session/${sessionId}`
    await request(`${session}/window/rect`, 'POST', WINDOW_SIZE, signal)
    return { session, close }
  } catch (error) {
    await close()
    throw error
  }
}

async function openWindow(proxyPort): Promise<Window> {
  const { session, close } = await launch(proxyPort)
  const send = (method, path, body = undefined) => request(session + path, method, body)
  const find = (using, value) => send('POST', '/element', { using, value })
  async function enter(frame) {
    await send('POST', '/frame', { id: null })
    if (frame) await send('POST', '/frame', { id: await find('css selector', frame) })
  }

  return {
    goto: (url) => send('POST', '/url', { url }),
    async setCookie(name, value) {
      await send('POST', '/cookie', { cookie: { name, value, path: '/', httpOnly: true, sameSite: 'Lax' } })
    },
    async evaluate(expression, frame) {
      await enter(frame)
      return send('POST', '/execute/sync', { script: `return ${expression}`, args: [] })
    },
    async click(xpath, frame) {
      await enter(frame)
      const [element] = Object.values(await find('xpath', xpath))
      await send('POST', `/element/${element}/click`, {})
    },
    async type(text) {
      await enter(undefined)
      const actions = [...text.replaceAll('\n', ENTER)].flatMap((value) => [
        { type: 'keyDown', value },
        { type: 'keyUp', value },
      ])
      await send('POST', '/actions', { actions: [{ type: 'key', id: 'keyboard', actions }] })
    },
    screenshot: async () => Buffer.from(await send('GET', '/screenshot'), 'base64'),
    close,
  }
}

export async function startWebKit(proxyPort: number): Promise<Driver> {
  return { openWindow: () => openWindow(proxyPort), stop: async () => {} }
}
