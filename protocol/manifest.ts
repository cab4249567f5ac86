import { z } from 'zod'
import { STOP_AT_FIRST_ISSUE } from './first-issue.ts'
import type { FormatDetails } from './formats/index.ts'
import { MAX_TITLE_LENGTH } from './limits.ts'
import { quote, Refusal } from './refusal.ts'
import { flawIn, WRITERS, type WriteRule } from './write-rules.ts'

export const MANIFEST_FILE = 'gadget.json'

/** The type of the script element in which a gadget of one HTML file carries its manifest. */
export const MANIFEST_SCRIPT_TYPE = 'application/gadget+json'

/**
 * Strict enough to go into a header unescaped, and ASCII only, so that look-alike letters cannot imitate another site.
 */
const ORIGIN = /^(https?|wss?):\/\/[a-z\d-]+(\.[a-z\d-]+)*(:\d{1,5})?$/

/** Unknown fields are refused: a misspelt `writeRules` must not silently leave a gadget unprotected. */
function fields<Shape extends z.ZodRawShape>(
  shape: Shape,
  example: string,
): z.ZodObject<Shape, z.core.$strict> {
  const names = Object.keys(shape).filter((name) => name !== '$schema')
  const normalise = (name: string): string => name.toLowerCase().replace(/[^a-z]|s$/g, '')
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return `make it an object, such as ${example}`
      const [key = ''] = issue.keys
      const meant = names.find((name) => normalise(name) === normalise(key))
      return `there is no field ${quote(key)}, so ${meant ? `rename it to "${meant}"` : `remove it or use one of ${names.join(', ')}`}`
    },
  })
}

function text(maxLength: number, example: string, description: string): z.ZodString {
  const fix = `make it a string of 1 to ${maxLength.toLocaleString('en')} characters, such as "${example}"`
  return z.string(fix).trim().min(1, fix).max(maxLength, fix).describe(description)
}

const writeRule = fields(
  {
    keys: z
      .string('make it a pattern, such as "vote:{participant}"')
      .max(200, 'shorten it to 200 characters')
      .describe('Literal text, which may hold one {participant} and may end in *.'),
    writers: z
      .enum(WRITERS, `make it one of ${WRITERS.map((each) => `"${each}"`).join(', ')}`)
      .describe('The participant whose id the key holds, or a role and those above it.'),
  },
  '{"keys": "question", "writers": "editors"}',
).superRefine((rule, context) => {
  const message = flawIn(rule)
  if (message) context.addIssue({ code: 'custom', message })
})

const originFix =
  'make it a scheme and a host in lower case, with no path and no *, such as "https://api.example.org"'

export const manifestSchema = fields(
  {
    $schema: z.string('make it the path of gadget.schema.json, or remove it').optional(),
    title: text(MAX_TITLE_LENGTH, 'Poll', "Shown on the gadget's card.").optional(),
    description: text(1000, 'Asks one question.', 'Shown in the gallery.').optional(),
    entry: text(1000, 'index.html', 'The page to start at.').optional(),
    picture: text(
      1000,
      'picture.svg',
      'An image in the package, for the gallery. It is shown at 8:5.',
    ).optional(),
    writeRules: z
      .array(writeRule, 'make it a list of rules in [ ]')
      .max(100, 'keep to 100 rules')
      .default([])
      .describe('Who may write which keys. The first rule that matches a key decides.'),
    network: z
      .array(
        z.string(originFix).max(260, originFix).regex(ORIGIN, originFix),
        'make it a list of origins in [ ]',
      )
      .max(20, 'keep to 20 origins')
      .optional()
      .describe('The origins that the gadget may reach, once whoever adds it has accepted them.'),
  },
  '{"title": "Poll"}',
).meta({ title: 'Wavehost gadget manifest' })

export type DeclaredManifest = z.infer<typeof manifestSchema>

/** A manifest with its defaults filled in from the package. */
export interface Manifest extends DeclaredManifest, FormatDetails {
  title: string
  entry: string
  writeRules: WriteRule[]
  /** The origin that the gadget was added from, which has the files that its package lacks. */
  origin?: string
}

export function wrongManifest(where: string, field: string, fix: string): Refusal {
  return new Refusal('malformed', `${where} is wrong${field && ` at "${field}"`}: ${fix}.`)
}

/** `where` names the file in a refusal's message, which also gives the faulty field and how to fix it. */
export function parseManifest(json: string, where: string): DeclaredManifest {
  let value: unknown
  try {
    value = JSON.parse(json)
  } catch (error) {
    const { message } = error as Error
    const position = /at position (\d+)/.exec(message)?.[1]
    const line = position && ` on line ${json.slice(0, Number(position)).split('\n').length}`
    throw new Refusal(
      'malformed',
      `${where} is not valid JSON${line ?? ''}: ${message.replace(/ in JSON at position.*/, '').replace(/\s+/g, ' ')}. Use double quotes, no comments, and no comma before } or ].`,
    )
  }
  const { data, error } = manifestSchema.safeParse(value, STOP_AT_FIRST_ISSUE)
  if (data) return data
  const [{ path, message }] = error.issues as [z.core.$ZodIssue]
  throw wrongManifest(where, z.core.toDotPath(path), message)
}
