// Since 2011, GWT's loader writes the compiled code into a blank iframe, to isolate its globals from the page's. In the
// sandbox that iframe has its own origin, and cannot be written to. So the loader is given a fake document for the
// iframe, which runs the code in this page.
import type { Log } from '../core/log.ts'
import { runScript } from './old-browser.ts'

/** The loader names its frame after the module, whose function is a global by that name. */
function isModuleFrame(frame: HTMLIFrameElement): boolean {
  const module: unknown = Reflect.get(window, frame.id.replaceAll('.', '_'))
  return typeof module === 'function' && '__moduleBase' in module
}

/** Runs compiled GWT code, which expects `$wnd` (in early versions `window.parent`) to be the gadget's window. */
function install(script: HTMLScriptElement): HTMLScriptElement {
  const host = window.parent
  Object.assign(window, { $wnd: window, parent: window })
  if (script.src) document.head.appendChild(script)
  else runScript(script.text)
  Object.assign(window, { parent: host })
  return script
}

export function shimGwtFrames(log: Log): void {
  const body = { appendChild: install, removeChild: (script: HTMLScriptElement) => script.remove() }
  const fakeDocument = {
    body,
    getElementsByTagName: () => [body],
    createElement: (tag: string) => document.createElement(tag),
    createTextNode: (text: string) => document.createTextNode(text),
    createDocumentFragment: () => document.createDocumentFragment(),
    open: () =>
      log('info', "This gadget's GWT code runs in its own page, since the sandbox closes nested frames."),
    write: () => {},
    close: () => {},
  }
  for (const [name, value] of Object.entries({
    contentDocument: fakeDocument,
    contentWindow: { document: fakeDocument },
  })) {
    const { get } = Object.getOwnPropertyDescriptor(HTMLIFrameElement.prototype, name) ?? {}
    Object.defineProperty(HTMLIFrameElement.prototype, name, {
      get(this: HTMLIFrameElement) {
        if (isModuleFrame(this)) return value
        const own: unknown = get?.call(this)
        if (!own && this.isConnected)
          log('warning', 'The gadget reached into a nested frame, which the sandbox does not allow.')
        return own
      },
    })
  }
}
