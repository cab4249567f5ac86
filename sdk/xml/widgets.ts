// The UI widgets that Wave's container provided. Gadgets style them by their class names.
import { guarded } from '../core/callbacks.ts'

type Content = string | Node

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  content?: Content,
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag)
  made.className = className
  if (typeof content === 'object') made.appendChild(content)
  else made.innerHTML = content ?? ''
  return made
}

export function atTopOfPage<Made extends HTMLElement>(made: Made): Made {
  return document.body.insertBefore(made, document.body.firstChild)
}

function closeButton(className: string, onclick: () => void): HTMLElement {
  return Object.assign(element('button', className, '×'), { type: 'button', ariaLabel: 'Close', onclick })
}

/** A message that has a callback is dismissed only if the callback returns a truthy value. */
export class MiniMessage {
  #container: HTMLElement | undefined

  constructor(_moduleId?: unknown, container?: HTMLElement) {
    this.#container = container
  }

  createStaticMessage(message: Content): HTMLElement {
    this.#container ??= atTopOfPage(element('div', ''))
    return this.#container.appendChild(element('div', 'mmlib_table mmlib_table0', message))
  }

  createDismissibleMessage(message: Content, callback?: () => unknown): HTMLElement {
    const shown = this.createStaticMessage(message)
    shown.appendChild(closeButton('mmlib_xlink', () => this.#dismissUnlessKept(shown, callback)))
    return shown
  }

  createTimerMessage(message: Content, seconds: number, callback?: () => unknown): HTMLElement {
    const shown = this.createStaticMessage(message)
    setTimeout(() => this.#dismissUnlessKept(shown, callback), seconds * 1000)
    return shown
  }

  dismissMessage(shown?: HTMLElement): void {
    shown?.parentNode?.removeChild(shown)
  }

  #dismissUnlessKept(shown: HTMLElement, callback?: () => unknown): void {
    guarded(() => (!callback || callback()) && this.dismissMessage(shown))
  }
}

/** Wraps an element's children in a new element, and returns the wrapper. */
function rewrap(target: HTMLElement, className: string, tag: 'span' | 'div'): HTMLElement {
  const inner = element(tag, `${className}body`)
  while (target.firstChild) inner.appendChild(target.firstChild)
  target.classList.add(className)
  return target.appendChild(inner)
}

export const waveUi = {
  BASE: 'http://wave-api.appspot.com/public/',
  /** Does nothing, since the styles are always loaded. */
  loadCss(): void {},
  makeButton(target: HTMLElement): void {
    rewrap(target, 'wavebutton', 'span')
  },
  makeFrame(target: HTMLElement): void {
    rewrap(target, 'wavebox', 'div')
  },
  makeDialog(target: HTMLElement, title: string, onclose?: () => void): void {
    const hide = (): void => target.style.setProperty('display', 'none')
    const head = element('div', 'wavedialoghead', title)
    head.appendChild(closeButton('wavedialogclose', onclose ?? hide))
    target.insertBefore(head, rewrap(target, 'wavedialog', 'div'))
  },
}
