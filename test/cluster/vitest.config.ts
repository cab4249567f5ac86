import { defineConfig } from 'vitest/config'
import base from '../../vitest.config.ts'

/** The tests that say what storage must do. `npm test` runs them on SQLite, and this runs the same on PostgreSQL. */
const STORAGE_CONTRACT = [
  'storage/contract',
  'accounts/admin',
  'backup/migrations',
  'robots/webhooks',
  'gadgets/repackage',
  'gadgets/webxdc',
  'history/interrupted-erasure',
  'history/playback',
  'http/all-or-nothing',
  'http/deleting-a-wave',
  'http/expanding-input',
  'http/private-state',
  'rounds/rounds',
  'http/waves',
  'inbox/inbox',
  'messages/attachments',
  'search/search',
  'transfer/copies',
  'transfer/export',
  'transfer/import-bounds',
].map((name) => `test/server/${name}.test.ts`)

export default defineConfig({
  ...base,
  test: {
    ...base.test,
    include: ['test/cluster/*.test.ts', ...STORAGE_CONTRACT],
    exclude: [],
    globalSetup: ['test/support/chromium.ts', 'test/support/services.ts'],
    maxWorkers: 2,
  },
})
