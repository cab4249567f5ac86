import { z } from 'zod'
import type { Routes } from './declaration.ts'

export const SERVER_ROUTES = {
  'GET /release': {
    id: 'learnTheServerRelease',
    summary: "Learn the server's release",
    description: "A hash that changes whenever the page's code does.",
    access: 'anyone',
    answer: z.object({ release: z.string() }),
  },
  'GET /openapi.json': {
    id: 'readThisDescription',
    summary: 'Read this description',
    description: 'In OpenAPI 3.1.',
    access: 'anyone',
    answer: z.looseObject({ openapi: z.string() }),
  },
} as const satisfies Routes
