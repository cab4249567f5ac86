import { isReservedKey } from '../../../protocol/formats/xml.ts'
import { escapeHtml } from '../../../protocol/markup-urls.ts'
import { fullName } from '../../../protocol/outline.ts'
import { type Renderer, type RenderLookups, renderNodes } from '../../../protocol/rich-text/markup.ts'
import type { Body } from '../../../protocol/rich-text/vocabulary.ts'
import { isRoundKey, type Round, roundsIn } from '../../../protocol/rounds.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import { attachmentPath } from './export-format.ts'
import type { PresentWave } from './present-wave.ts'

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
export async function* readableCopy(
  wave: PresentWave,
  attachments: ReadonlyMap<string, Attachment>,
): AsyncGenerator<string> {
  const view = wave.outline
  const names = new Map<string, string>()
  for (const person of view.absentees)
    for (const id of [person.id, person.knownAs ?? person.id]) names.set(id, fullName(person))
  for (const { id, name } of view.participants) names.set(id, name)
  const titles = new Map(view.instances.map(({ id, title }) => [id, title]))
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

  function* contentOf(id: string, body: Body | undefined): Generator<string> {
    const title = titles.get(id)
    if (body) yield renderNodes(body, lookups, HTML).join('')
    else if (title === undefined) yield '<p><i>This was removed.</i></p>'
    else yield* tablesOf(id, title)
  }

  function* tablesOf(id: string, title: string): Generator<string> {
    const ofRounds: Array<[string, string]> = []
    yield `<h2>${escapeHtml(title)}</h2><table>`
    for (const [key, value] of wave.stateOf(id)) {
      if (isRoundKey(key)) ofRounds.push([key, value])
      else if (!isReservedKey(key))
        yield `<tr><th>${names.has(key) ? nameOf(key) : escapeHtml(key)}<td>${escapeHtml(value)}`
    }
    yield '</table>'
    for (const round of roundsIn(ofRounds)) yield resultOf(round)
  }

  const title = escapeHtml(view.title)
  yield `<!doctype html>\n<html lang="en"><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${title}</title><style>${STYLE}</style>
<h1>${title}</h1><p>${view.participants.map(({ id }) => nameOf(id)).join(', ')}</p>\n`
  for await (const row of wave.rows()) {
    const { author, time, editors } = row.post
    const when = `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`
    const edited = editors.length > 0 ? ` <small>edited by ${editors.map(nameOf).join(', ')}</small>` : ''
    yield `<article id="${row.id}" style="margin-inline-start: ${row.depth * 1.5}rem">`
    yield `<header><b>${nameOf(author)}</b> <time>${when}</time>${edited}</header>`
    yield* contentOf(row.id, row.body)
    yield '</article>\n'
  }
}
