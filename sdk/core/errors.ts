import type { Channel } from './channel.ts'

/** Runs a gadget's callback so that an exception in it is reported, and stops nothing else. */
export function guarded(callback: () => void): void {
  try {
    callback()
  } catch (error) {
    reportError(error)
  }
}

function fileOf(url: string): string {
  return url.replace(/[?#].*/, '').replace(/.*\//, '')
}

/** Tells the host of what would otherwise show only in a console that nobody has open. */
export function reportErrors(channel: Channel): void {
  const report = (message: string): void => channel.send({ type: 'error', message })
  addEventListener(
    'error',
    (event) => {
      if (event.target instanceof HTMLScriptElement) {
        report(`The script ${fileOf(event.target.src) || 'module'} could not be loaded.`)
      } else if (event.target === window && !event.message.startsWith('ResizeObserver loop')) {
        const where = event.filename ? ` (${fileOf(event.filename)}, line ${event.lineno})` : ''
        report(event.message.replace(/^Uncaught /, '') + where)
      }
    },
    { capture: true },
  )
  addEventListener('unhandledrejection', ({ reason }) => report(String(reason)))
}
