import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/** What the tests need of a browser's window. Each window has cookies and storage of its own. */
export interface Window {
  goto(url: string): Promise<void>
  /** Sets an `HttpOnly` cookie for the page that is open. */
  setCookie(name: string, value: string): Promise<void>
  /** Runs an expression in the page, or in the iframe that the CSS selector `frame` finds, and awaits its value. */
  evaluate(expression: string, frame?: string): Promise<unknown>
  /** Clicks, with the mouse, the element that an XPath finds. */
  click(xpath: string, frame?: string): Promise<void>
  /** Presses a key for each character. A line break is Enter. */
  type(text: string): Promise<void>
  screenshot(): Promise<Uint8Array>
  close(): Promise<void>
}

export interface Driver {
  openWindow(): Promise<Window>
  stop(): Promise<void>
}

export const WINDOW_SIZE = { width: 1000, height: 1100 }

/** The path of the first of these commands that is installed. */
export function installed(commands: string[], debianPackage: string): string {
  const folders = (process.env.PATH ?? '').split(delimiter)
  const found = commands.flatMap((command) => folders.map((folder) => join(folder, command))).find(existsSync)
  if (!found) throw new Error(`This needs ${commands.join(' or ')}. On Debian, install ${debianPackage}.`)
  return found
}
