// Runs before each test file, whereas the modules that files share are loaded once in each worker.
import { test } from 'vitest'
import { closeBrowser } from './shared-browser.ts'

// Vitest has no hook for the end of a worker, other than the teardown of a worker-scoped fixture.
test
  // biome-ignore lint/correctness/noEmptyPattern: Vitest reads what a fixture needs from this pattern.
  .extend('worker', { scope: 'worker' }, ({}, { onCleanup }) => onCleanup(closeBrowser))
  .beforeAll(({ worker }) => worker)
