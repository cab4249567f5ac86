// The software bill of materials, in CycloneDX JSON. Bundled packages are development dependencies to npm, so an
// audit of production dependencies does not see them.
import { readFileSync } from 'node:fs'
import { sortedUnique } from './bundled-packages.js'

/** @typedef {import('./bundled-packages.js').Package} Package */

/** @type {(each: Package, type: 'application' | 'library') => object} */
function toComponent({ name, version, license }, type) {
  const purl = `pkg:npm/${name.replace('@', '%40')}@${encodeURIComponent(version)}`
  const licenses = [/\s/.test(license) ? { expression: license } : { license: { id: license } }]
  return { type, 'bom-ref': purl, name, version, purl, licenses }
}

/**
 * What npm installs beside dist/. It is read from the lock file, so that every platform's native package is listed
 * whichever machine builds.
 * @type {() => Package[]}
 */
function productionPackages() {
  /** @type {{ packages: Record<string, { version: string, license: string, dev?: boolean }> }} */
  const lock = JSON.parse(readFileSync('package-lock.json', 'utf8'))
  return Object.entries(lock.packages)
    .filter(([path, { dev }]) => path !== '' && !dev)
    .map(([path, { version, license }]) => ({ name: path.replace(/.*node_modules\//, ''), version, license }))
}

/**
 * The document has no timestamp or serial number, so the same sources always give the same bytes.
 * @type {(bundled: Package[]) => object}
 */
export function createSbom(bundled) {
  /** @type {Package} */
  const wavehost = JSON.parse(readFileSync('package.json', 'utf8'))
  return {
    $schema: 'http://cyclonedx.org/schema/bom-1.6.schema.json',
    bomFormat: 'CycloneDX',
    specVersion: '1.6',
    version: 1,
    metadata: { component: toComponent(wavehost, 'application') },
    components: sortedUnique([...bundled, ...productionPackages()]).map((each) =>
      toComponent(each, 'library'),
    ),
  }
}
