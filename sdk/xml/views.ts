import type { Context } from './context.ts'
import { json, makeEnum, parametersOf } from './util.ts'

export class View {
  constructor(private readonly name: string) {}

  getName(): string {
    return this.name
  }

  isOnlyVisibleGadget(): boolean {
    return this.name === 'canvas'
  }
}

const ViewType = makeEnum(['CANVAS', 'HOME', 'PREVIEW', 'PROFILE'])

export interface Views {
  View: typeof View
  ViewType: typeof ViewType
  getCurrentView(): View
  getSupportedViews(): Record<string, View>
  getParams(): unknown
  /** Shows another of the gadget's views, for this person only. */
  requestNavigateTo(view: View | string, parameters?: unknown): void
  /** Fills in `{name}` and `{name=default}` in a URL template. */
  bind(template: string, values: Record<string, unknown>): string
}

export function createViews({ config }: Context): Views {
  const supported: Record<string, View> = {}
  for (const name of ['canvas', 'default', ...config.views]) {
    const view = new View(name)
    supported[name] = view
    Object.defineProperty(supported, name.toUpperCase(), { value: view, configurable: true, writable: true })
  }
  const parameters = json.parse(parametersOf(location.href)['view-params'] ?? '') || {}

  return {
    View,
    ViewType,
    getCurrentView: () => supported[config.view] as View,
    getSupportedViews: () => supported,
    getParams: () => parameters,
    requestNavigateTo(view, parameters) {
      const url = new URL(location.href)
      url.searchParams.set('view', typeof view === 'string' ? view : view.getName())
      url.searchParams.set('view-params', json.stringify(parameters ?? {}) ?? '')
      if (url.href === location.href) location.reload()
      else location.replace(url)
    },
    bind: (template, values) =>
      template.replace(/\{([\w.-]+)(?:=([^}]*))?\}/g, (_, name: string, fallback = '') =>
        String(values[name] ?? fallback),
      ),
  }
}
