// The build writes this out as gadget.schema.json, so that editors check a manifest by the server's own rules.
import { z } from 'zod'
import { manifestSchema } from '../protocol/manifest.ts'

export const schema: object = z.toJSONSchema(manifestSchema, { io: 'input', target: 'draft-7' })
