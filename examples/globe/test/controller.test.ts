import { expect, test } from 'vitest'
import type { Gadget } from 'wavehost/sdk'
import type { Broadcast } from 'wavehost/sdk/preact'
import { simulate, type TestPerson, type TestWave } from 'wavehost/testing'
import { Controller } from '../src/controller.ts'
import { type Drawable, drawablesOf } from '../src/drawables.ts'
import { MAX_LABEL_LENGTH, MAX_SHAPES } from '../src/shape-store.ts'
import { isMove, type Kind, type Move, moved, type Path } from '../src/shapes.ts'
import { distance, middleOf, type Place } from '../src/sphere.ts'
import { nameOf } from '../src/wording.ts'
import { AWKWARD, UNDRAWABLE } from './geometry.ts'

// biome-ignore format: A path reads best on one line.
const TRIANGLE: Path = [[0, 0], [20, 0], [10, 15]]

interface Screen {
  person: TestPerson
  controller: Controller
  draw(kind: Kind, path: Path): string
  drawables(): Drawable[]
}

function screenOf(person: TestPerson): Screen {
  const controller = new Controller(person.gadget, () => {})
  let broadcasts: Array<Broadcast<Move>> = []
  person.gadget.onBroadcast((data, sender) => {
    broadcasts = isMove(data) ? [{ data, sender }] : []
  })
  return {
    person,
    controller,
    draw(kind, path) {
      controller.begin(kind)
      for (const place of path) controller.add(place)
      controller.finish()
      return controller.interaction.selected ?? ''
    },
    drawables: () => drawablesOf(controller.store, controller.interaction, broadcasts),
  }
}

/** Ann has placed a triangle, which Bob sees. */
async function waveWithTriangle(): Promise<{ wave: TestWave; ann: Screen; bob: Screen; id: string }> {
  const wave = simulate(new URL('..', import.meta.url))
  const ann = screenOf(wave.join('Ann'))
  const bob = screenOf(wave.join('Bob'))
  const id = ann.draw('area', TRIANGLE)
  await wave.settle()
  return { wave, ann, bob, id }
}

function writeShapes(
  gadget: Gadget,
  shapes: Array<[name: string, kind: string, path: unknown]>,
): Promise<void> {
  const entries = shapes.flatMap(([name, kind, path]) => [
    [`shape:${name}`, JSON.stringify({ kind, at: 0 })],
    [`path:${name}`, typeof path === 'string' ? path : JSON.stringify(path)],
  ])
  return gadget.submitDelta(Object.fromEntries(entries))
}

test('a renaming and a move made at once both survive, and the shape is still from who placed it', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  bob.person.goOffline()
  bob.controller.move({ id, vertex: 2, to: [10, 30] })
  ann.controller.store.rename(id, ' Camp ')
  await wave.settle()
  bob.person.goOnline()
  await wave.settle()
  for (const { store } of [ann.controller, bob.controller]) {
    expect(store.shapes).toEqual([{ id, kind: 'area', label: 'Camp', path: TRIANGLE.with(2, [10, 30]) }])
    expect([store.placerOf(id), store.moverOf(id)]).toEqual([ann.person.id, bob.person.id])
  }
})

test('a move made offline does not bring back a deleted shape', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  bob.person.goOffline()
  bob.controller.move({ id, vertex: undefined, to: [50, 50] })
  ann.controller.delete(id)
  await wave.settle()
  bob.person.goOnline()
  await wave.settle()
  expect([ann.drawables(), bob.drawables()]).toEqual([[], []])
})

test('others see a drag as it happens, and nothing is saved until the drop', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  const saved = new Map(wave.state)
  const path = TRIANGLE.with(0, [-5, -5])
  ann.controller.drag({ id, vertex: 0, to: [-5, -5] })
  await wave.settle()
  expect(bob.drawables()).toMatchObject([{ path, caption: 'Ann is moving this area' }])
  expect(wave.state).toEqual(saved)

  ann.controller.drop()
  await expect.poll(bob.drawables).toMatchObject([{ path, caption: '' }])

  ann.controller.drag({ id, vertex: 0, to: [-9, -9] })
  ann.controller.cancel()
  await wave.settle()
  expect([ann.drawables(), bob.drawables()]).toMatchObject([[{ path }], [{ path, caption: '' }]])
})

test('a corner that would spoil a shape is refused with the reason', async () => {
  const { ann, id } = await waveWithTriangle()
  ann.controller.move({ id, vertex: 0, to: [20, 0] })
  expect([ann.controller.notice, ann.controller.store.find(id)?.path]).toEqual([
    'There is a corner there already.',
    TRIANGLE,
  ])

  ann.controller.begin('line')
  ann.controller.add([0, 0])
  ann.controller.add([180, 0])
  expect([ann.controller.notice, ann.controller.canFinish]).toEqual([
    expect.stringContaining('too far'),
    false,
  ])
})

test.each<Place>([
  [180, 0],
  [0, 90],
  [-179, -89],
])('a shape keeps its size when moved to %d, %d', (...to) => {
  const sides = (path: Path): string[] =>
    path.map((place, index) => distance(place, path.at(index - 1) ?? place).toFixed(3))
  const path = moved(TRIANGLE, { id: '', vertex: undefined, to })
  expect(sides(path)).toEqual(sides(TRIANGLE))
  expect(distance(middleOf(path), to)).toBeCloseTo(0, 3)
})

test('someone who is made a viewer loses their draft, and their drags are not shown', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  bob.controller.begin('line')
  bob.controller.add([1, 1])
  bob.person.setRole('viewer')
  await wave.settle()
  bob.person.gadget.broadcast({ id, to: [50, 50] })
  await wave.settle()
  expect([ann.drawables(), bob.drawables()]).toMatchObject([[{ path: TRIANGLE }], [{ path: TRIANGLE }]])
})

test('a hostile drag moves nothing', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  for (const move of [
    { to: [0, 1000] },
    { vertex: -0.5, to: [1, 1] },
    { vertex: 1, to: [180, 0] },
    { id: 'x', to: [1, 1] },
  ]) {
    bob.person.gadget.broadcast({ id, ...move })
    await wave.settle()
    expect(ann.drawables()).toMatchObject([{ path: TRIANGLE }])
  }
})

test('awkward geometry is kept, and what cannot be drawn counts as absent', async () => {
  const { wave, ann, bob, id } = await waveWithTriangle()
  await writeShapes(bob.person.gadget, [...AWKWARD, ...UNDRAWABLE])
  await wave.settle()
  expect(ann.drawables().map((drawable) => drawable.id)).toEqual([
    ...AWKWARD.map(([name]) => name).sort(),
    id,
  ])
})

test('a long label is cut, and one that is not text is none', async () => {
  const { ann, id } = await waveWithTriangle()
  for (const [label, length] of [
    ['x'.repeat(100_000), MAX_LABEL_LENGTH],
    [{}, 0],
  ] as const) {
    await ann.person.gadget.submitDelta({ [`label:${id}`]: JSON.stringify(label) })
    expect(ann.controller.store.find(id)?.label).toHaveLength(length)
  }
})

test('of thousands of shapes everyone sees the same few, and no more can be placed', async () => {
  const { wave, ann, bob } = await waveWithTriangle()
  await writeShapes(
    bob.person.gadget,
    Array.from({ length: 2000 }, (_, index) => [`p${index}`, 'point', [[0, 0]]]),
  )
  await wave.settle()
  expect(ann.controller.store.shapes).toHaveLength(MAX_SHAPES)
  expect(ann.controller.store.shapes).toEqual(bob.controller.store.shapes)
  ann.draw('point', [[1, 1]])
  expect(ann.controller.notice).toContain('full')
})

test('a shape outlasts the person who placed it', async () => {
  const { ann, bob } = await waveWithTriangle()
  const names = [ann.person.id, bob.person.id, 'gone'].map((id) => nameOf(ann.person.gadget, id))
  expect(names).toEqual(['you', 'Bob', 'someone who has left'])
})
