// The files of an export. docs/export.md describes them, and a change here needs a new version there.
import { unescape as unescapePath } from 'node:querystring'
import { z } from 'zod'
import { MAX_NAME_LENGTH, MAX_TITLE_LENGTH } from '../../../protocol/limits.ts'
import { ACTIONS } from '../../../protocol/posts.ts'
import { lineOfText } from '../../../protocol/routes/fields.ts'
import type { Attachment } from '../../../protocol/routes/messages.ts'

export const FORMAT = 'wavehost-wave'
export const FORMAT_VERSION = 1

export const WAVE_FILE = 'wave.json'
export const HISTORY_FILE = 'history.jsonl'

const localId = z.string().regex(/^[\da-z]{16}$/, 'it is not an id')
const personId = z.string().max(40)
const packaged = z.object({ gadget: z.string().regex(/^[\da-f]+$/), title: z.string(), entry: z.string() })

export const waveSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(FORMAT_VERSION),
  title: lineOfText(MAX_TITLE_LENGTH),
  /** How many lines the history has. */
  versions: z.int().min(0),
  people: z
    .array(z.object({ id: personId, name: lineOfText(MAX_NAME_LENGTH), knownAs: localId.optional() }))
    .max(100_000),
  instances: z.array(
    packaged.extend({
      id: localId,
      earlier: z.array(packaged.extend({ until: z.int().min(0) })).default([]),
    }),
  ),
  attachments: z.array(z.object({ id: localId, name: z.string(), size: z.int().min(0) })),
})

export type WaveFile = z.infer<typeof waveSchema>

export const lineSchema = z.object({
  version: z.int(),
  author: personId,
  time: z.iso.datetime(),
  subject: z.literal('').or(localId),
  action: z.enum(ACTIONS),
  update: z.string(),
  /** The sweeps that followed this version, each as the ids of the writes that every client had seen. */
  sweeps: z.array(z.array(z.tuple([z.int().min(0), z.int().min(0)]))).optional(),
})

export type Line = z.infer<typeof lineSchema>

export const postSchema = z.object({
  kind: z.enum(['message', 'gadget']),
  parent: localId.nullable(),
  order: z.string().regex(/^[\dA-Za-z]{2,1000}$/),
  author: personId,
  time: z.int().min(0).max(Date.UTC(9999, 0)),
  editors: z.array(personId),
  gone: z.enum(['removed', 'erased']).optional(),
})

/** Escapes what a zip, or the system that unpacks it, cannot hold in a name. */
export function packagePath(gadget: string, path: string): string {
  const escaped = path.replace(/[%\\:*?"<>|\p{Cc}]|\/(?=\/|$)/gu, (character) =>
    encodeURIComponent(character).replace('*', '%2A'),
  )
  return `gadgets/${gadget}/${escaped}`
}

/** The package and the path in it that `packagePath` stands for. */
export function parsePackagePath(name: string): { gadget: string; path: string } | undefined {
  const [, gadget, escaped] = /^gadgets\/(\w+)\/(.+)$/s.exec(name) ?? []
  return gadget && escaped ? { gadget, path: unescapePath(escaped) } : undefined
}

export function attachmentPath({ id, name }: Pick<Attachment, 'id' | 'name'>): string {
  return `attachments/${id}/${name}`
}
