import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { DIST, ROOT } from '../support/folders.ts'

const read = (...path: string[]) => readFileSync(join(...path), 'utf8')
const { components } = JSON.parse(read(DIST, 'sbom.cdx.json'))
const listed = components.map(({ name, version }) => `${name} ${version}`)
const locked = Object.entries<{ version: string; dev?: boolean }>(
  JSON.parse(read(ROOT, 'package-lock.json')).packages,
)
  .filter(([path]) => path !== '')
  .map(([path, { version, dev }]) => ({ id: `${path.replace(/.*node_modules\//, '')} ${version}`, dev }))
const gadgets = readdirSync(join(DIST, 'gadgets')).map((name) => `gadgets/${name}`)

const noticesIn = (folder: string) =>
  [...read(DIST, folder, 'LICENSES.md').matchAll(/^## (\S+ \d\S+) \(.+\)$/gm)].map(([, id]) => id)

test('the bill of materials names what ships, and no tool that only builds or tests it', () => {
  const names = components.map(({ name }) => name)
  for (const name of [
    'express',
    'yjs',
    'preact',
    'prosemirror-view',
    'fake-indexeddb',
    'jquery',
    'jqueryui',
    'libsql',
  ])
    expect(names).toContain(name)
  for (const name of ['vitest', 'vite', 'typescript', 'jsdom', 'playwright-core', 'oidc-provider'])
    expect(names).not.toContain(name)
})

test('its versions are those of the lock file', () => {
  expect(locked.map(({ id }) => id)).toEqual(expect.arrayContaining(listed))
})

test('each package has a licence and a purl, in which a scope is encoded', () => {
  for (const { licenses, purl } of components) {
    expect(licenses[0].license?.id ?? licenses[0].expression).toMatch(/\w/)
    expect(purl).toMatch(/^pkg:npm\/(%40[\w.-]+\/)?[\w.-]+@\d[\w.-]+$/)
  }
})

test('it says nothing of the machine that built it', () => {
  const { $schema: _, ...rest } = JSON.parse(read(DIST, 'sbom.cdx.json'))
  expect(JSON.stringify(rest)).not.toMatch(/:\/\/|node_modules|timestamp|serialNumber/)
})

test('it lists exactly the packages that have a notice in dist/, and the production dependencies', () => {
  const withNotice = ['server', 'host', 'sdk', 'kit', 'libraries', ...gadgets].flatMap(noticesIn)
  const production = locked.filter(({ dev }) => !dev).map(({ id }) => id)
  expect(listed).toEqual([...new Set([...withNotice, ...production])].sort())
})

test.each(['server', 'kit'])(
  'each package that the code in dist/%s is marked with has a notice',
  (folder) => {
    // These bundles are not minified, and the bundler puts a comment with its path before most modules.
    const code = readdirSync(join(DIST, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.js'))
      .map((file) => read(DIST, folder, file))
      .join('\n')
    const marked = [...code.matchAll(/^\/\/(?:#region)? \S*node_modules\/((?:@[^/]+\/)?[^/]+)\//gm)].map(
      ([, name]) => name,
    )
    expect(marked).toContain('yjs')
    expect(noticesIn(folder).map((id) => id.split(' ')[0])).toEqual(
      expect.arrayContaining([...new Set(marked)]),
    )
  },
)

test('scripts that are built into one folder all keep their notices', () => {
  expect(noticesIn('sdk').join()).toMatch(/fake-indexeddb .*fractional-indexing /)
})

test('a package that has its licence only in its README keeps that text', () => {
  expect(read(DIST, 'server/LICENSES.md')).toMatch(
    /## pgpass .*\n\nCopyright .*\n\nPermission is hereby granted/,
  )
})

test.each(gadgets)("%s carries Preact's notice", (folder) => {
  expect(read(DIST, folder, 'LICENSES.md')).toContain(read(ROOT, 'node_modules/preact/LICENSE').trim())
})

test('the page takes only types from the routes’ declarations, and so does not bundle zod', () => {
  expect(noticesIn('host').join()).not.toContain('zod')
})
