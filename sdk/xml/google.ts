import { guarded } from '../core/callbacks.ts'
import type { Context } from './context.ts'

/** The server recognises these URLs, and serves its bundled version of each library. */
const LIBRARIES = new Map([
  ['jquery', 'http://ajax.googleapis.com/ajax/libs/jquery/1/jquery.js'],
  ['jqueryui', 'http://ajax.googleapis.com/ajax/libs/jqueryui/1/jquery-ui.js'],
])

/** The `google.load` API, for the libraries that this server bundles. */
export interface GoogleLoader {
  load(library: string, version?: string, options?: { callback?: () => void }): void
  setOnLoadCallback(callback: () => void): void
}

export function createGoogleLoader({ log }: Context): GoogleLoader {
  const loading: Array<Promise<unknown>> = [new Promise((resolve) => addEventListener('load', resolve))]

  return {
    load(library, version, options) {
      const url = LIBRARIES.get(library)
      if (!url) {
        log('warning', `The gadget loads Google's "${library}" ${version}, which this server does not have.`)
      } else if (document.readyState === 'loading' && !options?.callback) {
        document.write(`<script src="${url}"></script>`)
      } else {
        const script = Object.assign(document.createElement('script'), { src: url, async: false })
        const loaded = new Promise((resolve) =>
          document.head.appendChild(script).addEventListener('load', resolve),
        )
        loading.push(loaded.then(() => guarded(() => options?.callback?.())))
      }
    },
    setOnLoadCallback: (callback) => void Promise.all(loading).then(() => guarded(() => callback?.())),
  }
}
