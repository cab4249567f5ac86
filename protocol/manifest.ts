import { z } from 'zod'
import { MAX_TITLE_LENGTH } from './limits.ts'
import { flawIn, WRITERS } from './write-rules.ts'
import type { XmlSummary } from './xml-gadget.ts'

export const MANIFEST_FILE = 'gadget.json'

/** The type of the script element in which a gadget of one HTML file carries its manifest. */
export const MANIFEST_SCRIPT_TYPE = 'application/gadget+json'

const writeRule = z
  .strictObject({ keys: z.string().max(200), writers: z.enum(WRITERS) })
  .superRefine((rule, context) => {
    const message = flawIn(rule)
    if (message) context.addIssue({ code: 'custom', message })
  })

/** Unknown fields are refused: a misspelt `writeRules` must not leave a gadget open without a word. */
export const manifestSchema = z.strictObject({
  $schema: z.string().optional(),
  title: z.string().trim().min(1).max(MAX_TITLE_LENGTH).optional(),
  description: z.string().max(1000).optional(),
  entry: z.string().min(1).optional(),
  writeRules: z.array(writeRule).max(100).default([]),
})

export type DeclaredManifest = z.infer<typeof manifestSchema>

/** A manifest with its defaults filled in from the package. */
export interface Manifest extends DeclaredManifest {
  title: string
  entry: string
  xml?: XmlSummary
  /** The origin that the gadget was added from, which has the files that its package lacks. */
  origin?: string
}
