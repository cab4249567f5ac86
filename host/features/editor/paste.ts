import { Fragment, type MarkType, type Node, Slice } from 'prosemirror-model'
import { Plugin } from 'prosemirror-state'
import { isSafeLink } from '../../../protocol/rich-text/vocabulary.ts'
import { markType, setLink } from './commands.ts'
import { ADDRESS } from './input-rules.ts'

/** Word writes a list as paragraphs, each with its level in a style and its bullet or number as text. */
function convertWordLists(page: Document): void {
  let open: Element[] = []
  for (const paragraph of page.querySelectorAll('p[style*="mso-list"]')) {
    const level = Number(/mso-list:\s*l\d+ level(\d+)/.exec(paragraph.getAttribute('style') ?? '')?.[1])
    if (!level) continue
    const marker = [...paragraph.querySelectorAll('[style]')].find((span) =>
      /mso-list:\s*ignore/i.test(span.getAttribute('style') ?? ''),
    )
    const tag = /^\s*\w+[.)]/.test(marker?.textContent ?? '') ? 'ol' : 'ul'
    marker?.remove()

    open = paragraph.previousElementSibling === open[0] ? open.slice(0, level) : []
    if (open.length === level && open.at(-1)?.localName !== tag) open.pop()
    if (open.length < level) {
      const list = page.createElement(tag)
      const item = open.at(-1)?.lastElementChild
      if (item) item.append(list)
      else paragraph.before(list)
      open.push(list)
    }
    open.at(-1)?.appendChild(page.createElement('li')).append(paragraph)
  }
}

/** Parsing with DOMParser is safe, since its documents run no scripts and load no resources. */
function cleanPastedHtml(html: string): string {
  if (!/mso-list|<img/i.test(html) || html.includes('data-pm-slice')) return html
  const page = new DOMParser().parseFromString(html, 'text/html')
  convertWordLists(page)
  // Showing a picture from elsewhere would tell its host who reads the wave.
  for (const picture of page.querySelectorAll('img')) picture.replaceWith(picture.alt)
  return page.body.innerHTML
}

function withLinks(fragment: Fragment, link: MarkType): Fragment {
  const nodes = fragment.content.flatMap((node): Node[] => {
    if (!node.text) return [node.type.spec.code ? node : node.copy(withLinks(node.content, link))]
    if (node.marks.some(({ type }) => type === link || type.spec.code)) return [node]
    return node.text
      .split(new RegExp(`(${ADDRESS.source})`))
      .flatMap((text, index) =>
        text
          ? [
              node.type.schema.text(
                text,
                index % 2 && isSafeLink(text) ? link.create({ href: text }).addToSet(node.marks) : node.marks,
              ),
            ]
          : [],
      )
  })
  return Fragment.from(nodes)
}

/** Handles pastes and drops: files become attachments, URLs become links, and other programs' HTML is cleaned up. */
export function pasting(onFiles: (files: File[]) => void): Plugin {
  const takeFiles = (data: DataTransfer | null): boolean => {
    if (data?.files.length) onFiles([...data.files])
    return !!data?.files.length
  }
  return new Plugin({
    props: {
      transformPastedHTML: cleanPastedHtml,
      transformPasted: (slice, { state }) =>
        state.selection.$from.parent.type.spec.code
          ? slice
          : new Slice(withLinks(slice.content, markType(state, 'link')), slice.openStart, slice.openEnd),
      handlePaste({ state, dispatch }, { clipboardData: data }) {
        const text = data?.getData('text/plain').trim()
        if (!state.selection.empty && isSafeLink(text) && !state.selection.$from.parent.type.spec.code)
          return setLink(text)(state, dispatch)
        // Word and Excel also put a picture of the copied text on the clipboard, which must not be attached.
        return !(text && data?.types.includes('text/html')) && takeFiles(data)
      },
      handleDrop: (_view, { dataTransfer }) => takeFiles(dataTransfer),
    },
  })
}
