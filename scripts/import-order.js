// The order of the source's folders. A file may import from its own layer and from those below it, types included.
import { posix } from 'node:path'

/** @type {(folder: string, names: string) => string[]} */
const inside = (folder, names) => names.split(' ').map((name) => `${folder}/${name}`)

/** From top to bottom. A file is in the layer with the longest path that leads to it. */
const LAYERS = {
  server: [
    'main.ts',
    'worker.ts',
    'cli',
    'kit',
    'settings.ts',
    'server.ts',
    'live-waves.ts',
    ...inside('features', 'monitoring admin people waves robots transfer publishing inbox state messages'),
    ...inside('features', 'history gadgets gadgets/formats rounds'),
    'http',
    'cluster',
    'sync/socket',
    'auth',
    ...inside('sync', 'room commit gate document'),
    ...inside('storage', 'settings.ts open-store.ts store.ts backup tables migrations db schema'),
    'base',
  ],
  host: [
    'app',
    ...inside(
      'features',
      'wave playback conversation inbox profile admin gallery editor robots saving access',
    ),
    'frames',
    'ui',
    'client',
  ],
}

/** The other parts that each part may import. Gadgets import the SDK only by its package name, as anyone's would. */
const PARTS = { server: ['protocol'], host: ['protocol'], sdk: ['protocol'], protocol: [], gadgets: [] }

export const SOURCE_FOLDERS = Object.keys(PARTS)

/** @type {(file: string) => string} */
const partOf = (file) => file.split('/')[0] ?? ''

/** @type {(file: string) => string | undefined} */
const serverFeatureOf = (file) => /^server\/features\/[^/]+/.exec(file)?.[0]

/** @type {(layers: string[], file: string) => string | undefined} */
function layerOf(layers, file) {
  const path = file.slice(partOf(file).length + 1)
  const leading = layers.filter((layer) => path === layer || path.startsWith(`${layer}/`))
  return leading.sort((a, b) => b.length - a.length)[0]
}

/**
 * Why a file may not import a specifier, or `undefined` if it may. The file's path is from the project's root.
 * @type {(file: string, specifier: string) => string | undefined}
 */
export function objectionToImport(file, specifier) {
  const part = /** @type {keyof typeof PARTS} */ (partOf(file))
  if (specifier.startsWith('node:') && part === 'protocol') return 'protocol/ also runs in browsers'
  if (!specifier.startsWith('.')) return undefined

  const target = posix.join(posix.dirname(file), specifier)
  if (partOf(target) !== part) {
    /** @type {string[]} */
    const allowed = PARTS[part]
    if (allowed.includes(partOf(target)) || target === 'package.json') return undefined
    return `${part}/ may not import from ${partOf(target)}/`
  }
  if (part !== 'server' && part !== 'host') return undefined

  const layers = LAYERS[part]
  const from = layerOf(layers, file)
  const to = layerOf(layers, target)
  if (!from || !to)
    return `${from ? target : file} is in no layer, so add its folder to scripts/import-order.js`
  if (layers.indexOf(to) < layers.indexOf(from)) return `${to} is above ${from}`
  const feature = serverFeatureOf(target)
  const entry = file === 'server/worker.ts' ? 'worker-jobs.ts' : 'index.ts'
  if (feature && feature !== serverFeatureOf(file) && target !== `${feature}/${entry}`)
    return `a feature is used through ${feature}/${entry}`
  return undefined
}
