import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'
import type { Plugin } from 'vite'

const ENGINE = dirname(createRequire(import.meta.url).resolve('@cesium/engine/package.json'))

/**
 * The workers that lines, polygons and a globe without terrain need. Other kinds of geometry need theirs added here.
 */
const WORKERS = [
  'transferTypedArrayTest.js',
  'createVerticesFromHeightmap.js',
  'incrementallyBuildTerrainPicker.js',
  'createGeometry.js',
  'createPolygonGeometry.js',
  'createPolylineGeometry.js',
  'combineGeometry.js',
]

/** The workers, and the chunks that they import. */
function workerFiles(): string[] {
  const names = new Set(WORKERS)
  for (const name of names) {
    const source = readFileSync(join(ENGINE, 'Build/Workers', name), 'utf8')
    for (const [chunk] of source.matchAll(/chunk-\w+\.js/g)) names.add(chunk)
  }
  return [...names].map((name) => `Workers/${name}`)
}

function assetFiles(): string[] {
  const imagery = 'Assets/Textures/NaturalEarthII'
  const tiles = readdirSync(join(ENGINE, 'Source', imagery), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.jpg'))
    .map((path) => `${imagery}/${path.replaceAll('\\', '/')}`)
  return ['Assets/approximateTerrainHeights.json', ...tiles]
}

/** Puts the files that Cesium loads at run time, unchanged, under cesium/ in whatever folder Vite builds into. */
export function cesiumFiles(): Plugin {
  return {
    name: 'cesium-files',
    generateBundle() {
      for (const [folder, paths] of Object.entries({ Build: workerFiles(), Source: assetFiles() })) {
        for (const path of paths) {
          const source = readFileSync(join(ENGINE, folder, path))
          this.emitFile({ type: 'asset', fileName: `cesium/${path}`, source })
        }
      }
    },
  }
}
