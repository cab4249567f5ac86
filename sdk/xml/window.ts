import { fitToContent } from '../core/height.ts'
import { addStyle, whenParsed } from '../core/page.ts'
import type { Context } from './context.ts'

const DEFAULT_HEIGHT = 100

export interface GadgetWindow {
  /** Without a number, each measures the content. */
  adjustHeight(pixels?: number | string): void
  adjustWidth(pixels?: number | string): void
  getViewportDimensions(): { width: number; height: number }
  setTitle(title: string): void
}

/** How far down the content reaches. The body's height cannot be used, since in quirks mode it fills the frame. */
function contentHeight(): number {
  const { body } = document
  if (!body) return 0
  const range = document.createRange()
  range.selectNodeContents(body)
  let { bottom } = range.getBoundingClientRect()
  const waiting = [...body.children]
  for (let element = waiting.pop(); element; element = waiting.pop()) {
    const { display, position, overflowY, marginBottom } = getComputedStyle(element)
    if (display === 'none' || position === 'fixed') continue
    bottom = Math.max(bottom, element.getBoundingClientRect().bottom + (Number.parseFloat(marginBottom) || 0))
    if (overflowY === 'visible') for (const child of element.children) waiting.push(child)
  }
  const { marginBottom, paddingBottom } = getComputedStyle(body)
  return Math.ceil(bottom + scrollY + Number.parseFloat(marginBottom) + Number.parseFloat(paddingBottom))
}

/** `contentHeight` as if the frame had this height, so that content sized in percent does not grow with the frame. */
function contentHeightWithin(pixels: number): number {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(`html{height:${pixels}px!important;position:relative!important}`)
  document.adoptedStyleSheets.push(sheet)
  const height = contentHeight()
  document.adoptedStyleSheets.pop()
  return height
}

/**
 * A frame has the height that its gadget declares or asks for. Unless it scrolls, it also grows when its
 * content does not fit, since text takes more room on a phone, and in other fonts, than its author saw.
 */
export function createWindow({ config, channel }: Context): GadgetWindow {
  const sent = { height: -1, width: -1 }
  let isExact = false

  function resize(type: 'height' | 'width', pixels: number): void {
    const now = type === 'height' ? innerHeight : innerWidth
    if (pixels !== sent[type] || pixels !== now) channel.send({ type, pixels })
    sent[type] = pixels
  }

  /** The height to return to when the content fits. */
  let base = config.height ?? (config.scrolling ? 2 * DEFAULT_HEIGHT : DEFAULT_HEIGHT)
  function neededHeight(): number | undefined {
    if (isExact) return undefined
    const { scrollHeight, clientHeight } = document.scrollingElement ?? document.documentElement
    if (innerHeight === base && scrollHeight <= clientHeight) return base
    // A scroll bar along the bottom takes some of the frame.
    return Math.max(base, contentHeightWithin(base) + innerHeight - clientHeight)
  }

  resize('height', base)
  if (!config.scrolling) {
    addStyle('html{overflow-y:hidden}')
    void whenParsed().then(() => fitToContent(channel, neededHeight))
  }

  return {
    adjustHeight(pixels) {
      const asked = Number.parseInt(String(pixels), 10)
      isExact = asked >= 0
      base = isExact ? asked : contentHeight()
      resize('height', base)
    },
    adjustWidth(pixels) {
      const asked = Number.parseInt(String(pixels), 10)
      resize('width', asked >= 0 ? asked : document.documentElement.scrollWidth)
    },
    getViewportDimensions: () => ({ width: innerWidth, height: innerHeight }),
    setTitle: (title) => channel.send({ type: 'title', text: String(title) }),
  }
}
