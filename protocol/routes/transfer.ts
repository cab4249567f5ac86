import { z } from 'zod'
import { MAX_TITLE_LENGTH } from '../limits.ts'
import type { Routes } from './declaration.ts'
import { lineOfText } from './fields.ts'
import { newWave } from './shapes.ts'

export const TRANSFER_ROUTES = {
  'GET /waves/:wave/export': {
    id: 'exportAWaveAsAZip',
    summary: 'Export a wave as a zip',
    access: 'viewer',
    rates: ['transfers'],
    answer: 'file',
  },
  'POST /waves/import': {
    id: 'importAWave',
    summary: 'Import a wave',
    description: 'The caller is its owner.',
    access: 'person',
    permission: 'create',
    rates: ['changes', 'transfers'],
    body: 'file',
    streamsBody: true,
    answer: newWave,
    status: 201,
  },
  'POST /waves/:wave/copies': {
    id: 'duplicateAWaveAsATemplate',
    summary: 'Duplicate a wave as a template',
    description: 'The caller owns the copy.',
    access: 'viewer',
    permission: 'create',
    rates: ['changes', 'transfers'],
    body: z.strictObject({
      title: lineOfText(MAX_TITLE_LENGTH).optional(),
      withState: z.boolean().default(false),
    }),
    answer: newWave,
    status: 201,
  },
} as const satisfies Routes
