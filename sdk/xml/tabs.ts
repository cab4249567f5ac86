import { guarded } from '../core/callbacks.ts'
import { atTopOfPage, element } from './widgets.ts'

/** Called with the id of the tab's content, each time the tab is chosen. */
type TabCallback = (contentId: string) => void

export interface TabOptions {
  contentContainer?: HTMLElement | null
  callback?: TabCallback
  tooltip?: string
  index?: number
}

export interface Tab {
  getName(): string
  getIndex(): number
  getCallback(): TabCallback | undefined
  getNameContainer(): HTMLElement
  getContentContainer(): HTMLElement
}

let lastContentId = 0

export class TabSet {
  readonly #tabs: Tab[] = []
  readonly #container: HTMLElement
  readonly #header = Object.assign(element('div', 'tablib_table'), { role: 'tablist' })
  readonly #defaultName: string | undefined
  #selected: Tab | null = null

  constructor(_moduleId?: unknown, defaultName?: string, container?: HTMLElement) {
    this.#defaultName = defaultName
    this.#container = container ?? atTopOfPage(element('div', ''))
    this.#container.insertBefore(this.#header, this.#container.firstChild)
  }

  /** Returns the id of the tab's content. The oldest gadgets pass that id and a callback instead of options. */
  addTab(name: string, given?: TabOptions | string | null, oldCallback?: TabCallback): string {
    const options = (typeof given === 'object' && given) || {}
    const { callback = oldCallback, tooltip = '', index = this.#tabs.length } = options
    const id = typeof given === 'string' ? given : ''
    const content = options.contentContainer ?? document.getElementById(id) ?? element('div', '')
    content.id ||= id || `tl_0_${lastContentId++}`
    content.classList.add('tablib_content_container')
    content.style.display = 'none'
    this.#container.appendChild(content)

    const label = Object.assign(element('button', 'tablib_unselected', name), {
      type: 'button',
      role: 'tab',
      title: tooltip,
    })
    const tab: Tab = {
      getName: () => name,
      getIndex: () => this.#tabs.indexOf(tab),
      getCallback: () => callback,
      getNameContainer: () => label,
      getContentContainer: () => content,
    }
    label.onclick = () => this.setSelectedTab(tab.getIndex())
    this.#tabs.splice(index, 0, tab)
    this.#drawHeader()
    if (this.#defaultName ? name === this.#defaultName : !this.#selected) this.setSelectedTab(tab.getIndex())
    return content.id
  }

  addDynamicTab(name: string, callback: TabCallback): string {
    return this.addTab(name, { callback })
  }

  removeTab(index: number): void {
    const [tab] = this.#tabs.splice(index, 1)
    if (!tab) return
    this.#container.removeChild(tab.getContentContainer())
    this.#drawHeader()
    if (tab !== this.#selected) return
    this.#selected = null
    this.setSelectedTab(Math.min(index, this.#tabs.length - 1))
  }

  setSelectedTab(index: number): void {
    const chosen = this.#tabs[index]
    if (!chosen || chosen === this.#selected) return
    this.#selected = chosen
    for (const tab of this.#tabs) {
      const isChosen = tab === chosen
      Object.assign(tab.getNameContainer(), {
        className: isChosen ? 'tablib_selected' : 'tablib_unselected',
        ariaSelected: `${isChosen}`,
      })
      tab.getContentContainer().style.display = isChosen ? 'block' : 'none'
    }
    guarded(() => chosen.getCallback()?.(chosen.getContentContainer().id))
  }

  swapTabs(first: number, second: number): void {
    const a = this.#tabs[first]
    const b = this.#tabs[second]
    if (!a || !b) return
    this.#tabs[first] = b
    this.#tabs[second] = a
    this.#drawHeader()
  }

  alignTabs(side: 'left' | 'center' | 'right', offset = 0): void {
    Object.assign(this.#header.style, { justifyContent: side, paddingInline: `${offset}px` })
  }

  displayTabs(isShown: boolean): void {
    this.#header.style.display = isShown ? '' : 'none'
  }

  numTabs(): number {
    return this.#tabs.length
  }

  getTabs(): Tab[] {
    return this.#tabs
  }

  getSelectedTab(): Tab | null {
    return this.#selected
  }

  getHeaderContainer(): HTMLElement {
    return this.#header
  }

  #drawHeader(): void {
    this.#header.replaceChildren(...this.#tabs.map((tab) => tab.getNameContainer()))
  }
}
