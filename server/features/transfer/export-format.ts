// The files of an export. docs/export.md describes them, and a change here needs a new version there.
import { unescape as unescapePath } from 'node:querystring'
import { z } from 'zod'
import { MAX_NAME_LENGTH, MAX_TITLE_LENGTH } from '../../../protocol/limits.ts'
import { ACTIONS } from '../../../protocol/posts.ts'
import { lineOfText } from '../../../protocol/routes/fields.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'
import { isClutter } from '../../base/zip.ts'

export const FORMAT = 'wavehost-wave'
export const FORMAT_VERSION = 1

export const WAVE_FILE = 'wave.json'
export const HISTORY_FILE = 'history.jsonl'

const localId = z.string().regex(/^[\da-z]{16}$/, 'it is not an id')
const personId = z.string().max(40)
const packaged = z.object({ gadget: z.string().regex(/^[\da-f]+$/), title: z.string(), entry: z.string() })

/** A list that may be long. Its items are checked one at a time, which can be paused and stops at the first fault. */
const longList = z.custom<unknown[]>(Array.isArray, 'it is not a list')

export const personSchema = z.object({
  id: personId,
  name: lineOfText(MAX_NAME_LENGTH),
  knownAs: localId.optional(),
})
export const earlierSchema = packaged.extend({ until: z.int().min(0) })
export const instanceSchema = packaged.extend({ id: localId, earlier: longList.default([]) })
export const attachmentSchema = z.object({ id: localId, name: z.string(), size: z.int().min(0) })

export const waveSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  title: lineOfText(MAX_TITLE_LENGTH),
  /** How many lines the history has. */
  versions: z.int().min(0),
  people: longList,
  instances: longList,
  attachments: longList,
})

export interface WaveFile extends z.infer<typeof waveSchema> {
  people: Array<z.infer<typeof personSchema>>
  instances: Array<z.infer<typeof packaged> & { id: string; earlier: Array<z.infer<typeof earlierSchema>> }>
  attachments: Attachment[]
}

export const sweptWriteSchema = z.tuple([z.int().min(0), z.int().min(0)])

export const lineSchema = z.object({
  version: z.int(),
  author: personId,
  time: z.string().max(40).pipe(z.iso.datetime()),
  subject: z.literal('').or(localId),
  action: z.enum(ACTIONS),
  update: z.string(),
  sweeps: longList.optional(),
})

export interface Line extends z.infer<typeof lineSchema> {
  /** The sweeps that followed this version, each as the ids of the writes that every client had seen. */
  sweeps?: Array<Array<z.infer<typeof sweptWriteSchema>>>
}

export const postSchema = z.object({
  kind: z.enum(['message', 'gadget']),
  parent: localId.nullable(),
  /** It grows by a character with every five or six moves into one gap. */
  order: z.string().regex(/^[\dA-Za-z]{2,}$/),
  author: personId,
  time: z.int().min(0).max(Date.UTC(9999, 0)),
  editors: z.custom<string[]>(
    (ids) => Array.isArray(ids) && ids.every((id) => typeof id === 'string'),
    'it is not a list of ids',
  ),
  gone: z.enum(['removed', 'erased']).optional(),
})

/** Escapes what a zip, or the system that unpacks it, cannot hold in a name, and what would be taken for clutter. */
export function packagePath(gadget: string, path: string): string {
  const escaped = path.replace(/[%\\:*?"<>|\p{Cc}]|^\/|\/(?=\/|$)/gu, (character) =>
    encodeURIComponent(character).replace('*', '%2A'),
  )
  // The path of a file that was fetched for an XML gadget comes from a URL, and may hold "..".
  const isMisread = isClutter(escaped) || /(^|\/)\.\.?(\/|$)/.test(escaped)
  const kept = isMisread ? escaped.replaceAll('.', '%2E').replaceAll('_', '%5F') : escaped
  return `gadgets/${gadget}/${kept}`
}

/** The package and the path in it that `packagePath` stands for. */
export function parsePackagePath(name: string): { gadget: string; path: string } | undefined {
  const [, gadget, escaped] = /^gadgets\/(\w+)\/(.+)$/s.exec(name) ?? []
  return gadget && escaped ? { gadget, path: unescapePath(escaped) } : undefined
}

export function attachmentPath({ id, name }: Pick<Attachment, 'id' | 'name'>): string {
  return `attachments/${id}/${name}`
}
