import { PolygonGeometry, PolylineGeometry } from '@cesium/engine'
import { expect, test } from 'vitest'
import { fillable, fillingFor, outlineFor } from '../src/cesium/meshes.ts'
import type { Drawable } from '../src/drawables.ts'
import { AWKWARD, ring } from './geometry.ts'

test.each(AWKWARD)('Cesium builds a finite mesh of modest size for a shape %s', (_, kind, path) => {
  const outline = PolylineGeometry.createGeometry(outlineFor(kind, path))
  const filling = kind === 'area' ? PolygonGeometry.createGeometry(fillingFor(path)) : undefined
  for (const mesh of filling ? [outline, filling] : [outline]) {
    expect(Number.isFinite(mesh?.boundingSphere?.radius)).toBe(true)
    expect((mesh?.indices?.length ?? 0) / 3).toBeLessThan(50_000)
  }
})

test('a globe full of small areas has them all filled, but of huge ones only a few', () => {
  const areas = (latitude: number): Drawable[] =>
    Array.from({ length: 200 }, (_, index) => ({
      id: String(index),
      kind: 'area',
      path: ring(6, 60, latitude),
      caption: '',
      isSelected: false,
      followsPointer: false,
    }))
  expect([fillable(areas(80)).size, fillable(areas(15)).size]).toEqual([200, 10])
})
