// Builds a gadget into one HTML file. A sandboxed frame fetches its scripts and styles again at every load and never
// takes them from the browser's cache, whereas its page does come from the cache. So only a gadget whose code is
// inside its page starts during an outage.

const PAGE = 'index.html'
const SCRIPT_TAG = /<script type="module"[^>]* src="\.\/([^"]+)"><\/script>/
const STYLE_TAG = /<link rel="stylesheet"[^>]* href="\.\/([^"]+)">/
const EXTERNAL_TAG = new RegExp(`${SCRIPT_TAG.source}|${STYLE_TAG.source}`, 'g')
const URL_ATTRIBUTE = /(?<=\s(?:src|href)=")(?!data:|#)[^"]+/g

/**
 * In a script element, `</script` ends it early and `<!--` can make the parser miss its real end. Each replacement
 * means the same in a string, a template and a regular expression, where `(?<!` must stay as it is.
 * @type {(code: string) => string}
 */
function escapeScript(code) {
  return code.replace(/<\/(?=script)/gi, '<\\/').replaceAll('<!--', '<!-\\x2d')
}

/** @type {(css: string) => string} */
function escapeStyle(css) {
  return css.replace(/<\/(?=style)/gi, '<\\/')
}

/**
 * A plugin that moves the script and the style sheet into the page, and fails if the page needs any other file.
 * @type {() => import('vite').Plugin}
 */
export function singleFile() {
  return {
    name: 'single-file',
    generateBundle: {
      order: 'post',
      handler(_options, bundle) {
        /** @type {(name: string) => string} */
        const textOf = (name) => {
          const file = bundle[name]
          if (!file) throw new Error(`The page names ${name}, which the build did not make.`)
          return file.type === 'chunk' ? file.code : Buffer.from(file.source).toString()
        }
        const inlined = new Set([PAGE])
        // One pass, so that text inside the inlined script is never taken for a tag.
        const html = textOf(PAGE).replace(EXTERNAL_TAG, (_tag, script, style) => {
          inlined.add(script ?? style)
          return script
            ? `<script type="module">${escapeScript(textOf(script))}</script>`
            : `<style>${escapeStyle(textOf(style))}</style>`
        })

        const needed = Object.values(bundle).flatMap((file) => [
          ...(inlined.has(file.fileName) ? [] : [file.fileName]),
          ...(file.type === 'chunk' ? [...file.imports, ...file.dynamicImports] : []),
        ])
        needed.push(...(textOf(PAGE).replace(EXTERNAL_TAG, '').match(URL_ATTRIBUTE) ?? []))
        if (needed.length > 0)
          throw new Error(
            `A built-in gadget must be one file, but this needs ${[...new Set(needed)].join(', ')}.`,
          )

        for (const file of Object.values(bundle)) {
          if (file.type === 'asset' && file.fileName === PAGE) file.source = html
          else delete bundle[file.fileName]
        }
      },
    },
  }
}
