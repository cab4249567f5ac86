import { isReservedKey } from '../../../protocol/formats/xml.ts'
import { escapeHtml } from '../../../protocol/markup-urls.ts'
import { fullName } from '../../../protocol/outline.ts'
import { type Row, threaded } from '../../../protocol/posts.ts'
import { type Renderer, type RenderLookups, renderNodes } from '../../../protocol/rich-text/markup.ts'
import { isRoundKey, type Round, roundsIn } from '../../../protocol/rounds.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import type { Published } from '../../../protocol/routes/publishing.ts'
import { attachmentPath } from './export-format.ts'

const POLICY = "default-src 'none'; img-src 'self' file:; style-src 'unsafe-inline'"

const STYLE = `
  html { color-scheme: light dark; font: 1rem/1.45 system-ui, sans-serif; overflow-wrap: anywhere }
  body { max-width: 720px; margin: 2rem auto; padding: 0 1rem }
  article { margin-block: 1rem; padding: 0.25rem 1rem; border: 1px solid #8886; border-radius: 12px }
  header { margin-block: 0.5rem } time, small { opacity: 0.75; font-size: 0.875rem }
  p, pre, td { white-space: pre-wrap } li p, td p, th p { margin: 0 } img { max-width: 100%; height: auto }
  table { border-collapse: collapse; margin-block: 0.75rem } td, th { padding: 0.25rem 0.5rem; border: 1px solid #8886; text-align: start } th { min-width: 6em }
  blockquote { margin-inline: 0; padding-inline-start: 1rem; border-inline-start: 3px solid #8886 }
  li[data-checked="true"] { list-style: "☑ " } li[data-checked="false"] { list-style: "☐ " }`

const HTML: Renderer<string> = {
  text: escapeHtml,
  element(tag, attributes, children) {
    const start = Object.entries(attributes).reduce(
      (sofar, [name, value]) => `${sofar} ${name}="${escapeHtml(value)}"`,
      tag,
    )
    return /^(br|hr|img)$/.test(tag) ? `<${start}>` : `<${start}>${children.join('')}</${tag}>`
  },
}

/** The wave as one page that needs no server and runs no script. A gadget shows as a table of its state. */
export function* readableCopy(
  view: Published,
  attachments: ReadonlyMap<string, Attachment>,
): Generator<string> {
  const names = new Map<string, string>()
  for (const person of view.absentees)
    for (const id of [person.id, person.knownAs ?? person.id]) names.set(id, fullName(person))
  for (const { id, name } of view.participants) names.set(id, name)
  const bodies = new Map(view.bodies)
  const states = new Map(view.states)
  const nameOf = (id: string): string => `<bdi>${escapeHtml(names.get(id) ?? 'Someone')}</bdi>`
  const lookups: RenderLookups = {
    nameOf: (id) => names.get(id),
    urlOf(id) {
      const attachment = attachments.get(id)
      return attachment && attachmentPath({ id, name: encodeURIComponent(attachment.name) })
    },
  }

  function resultOf({ number, isOpen, tally, answers }: Round): string {
    const rows = answers
      ? [...answers].map(([id, choices]) => `<tr><th>${nameOf(id)}<td>${escapeHtml(choices.join(', '))}`)
      : [...(tally ?? [])].map(([choice, count]) => `<tr><th>${escapeHtml(choice)}<td>${count}`)
    return `<h3>Round ${number}${isOpen ? ', still sealed' : ''}</h3><table>${rows.join('')}</table>`
  }

  function contentOf({ id }: Row): string {
    const body = bodies.get(id)
    const state = states.get(id)
    if (body) return renderNodes(body, lookups, HTML).join('')
    if (!state) return '<p><i>This was removed.</i></p>'
    const rows = state
      .filter(([key]) => !isReservedKey(key) && !isRoundKey(key))
      .map(
        ([key, value]) => `<tr><th>${names.has(key) ? nameOf(key) : escapeHtml(key)}<td>${escapeHtml(value)}`,
      )
    const title = view.instances.find((instance) => instance.id === id)?.title ?? ''
    return `<h2>${escapeHtml(title)}</h2><table>${rows.join('')}</table>${roundsIn(state).map(resultOf).join('')}`
  }

  const title = escapeHtml(view.title)
  yield `<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1><p>${view.participants.map(({ id }) => nameOf(id)).join(', ')}</p>\n`
  for (const row of threaded(view.posts, () => true)) {
    const { author, time, editors } = row.post
    const when = `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`
    const edited = editors.length > 0 ? ` <small>edited by ${editors.map(nameOf).join(', ')}</small>` : ''
    yield `<article id="${row.id}" style="margin-inline-start: ${row.depth * 1.5}rem">`
    yield `<header><b>${nameOf(author)}</b> <time>${when}</time>${edited}</header>${contentOf(row)}</article>\n`
  }
}
