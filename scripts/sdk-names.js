import { fileURLToPath } from 'node:url'

/** Built-in gadgets and their tests import the SDK by its published names, and get its source. */
export const SDK_NAMES = [
  { find: /^wavehost\/sdk$/, file: 'index.ts' },
  { find: /^wavehost\/sdk\/preact$/, file: 'preact.ts' },
  { find: /^wavehost\/testing$/, file: 'testing/index.ts' },
].map(({ find, file }) => ({ find, replacement: fileURLToPath(new URL(`../sdk/${file}`, import.meta.url)) }))
