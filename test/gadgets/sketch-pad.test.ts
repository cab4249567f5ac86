import fc from 'fast-check'
import { expect, test } from 'vitest'
import { simulate } from 'wavehost/testing'
import { byLayer, Drawing } from '../../gadgets/sketch-pad/drawing.ts'
import { Pen } from '../../gadgets/sketch-pad/pen.ts'
import { penMessage, RemoteStrokes } from '../../gadgets/sketch-pad/remote-strokes.ts'
import { decode, encode, stepsBetween } from '../../gadgets/sketch-pad/stroke.ts'
import { summaryOf } from '../../gadgets/sketch-pad/summary.ts'

const ERASER = { ink: 0, size: 0, isEraser: true }

function artist(person) {
  const drawing = new Drawing(person.gadget)
  const pen = new Pen(person.gadget, drawing)
  function drag(tool, [x, y], ...rest) {
    pen.moveTo({ x, y })
    pen.down(tool)
    for (const [x, y] of rest) pen.moveTo({ x, y })
    pen.up()
  }
  return {
    ...person,
    drawing,
    pen,
    drag,
    /** Each ink draws its own horizontal line. */
    draw: (ink) => drag({ ink, size: 1 }, [100, 100 + 100 * ink], [900, 100 + 100 * ink]),
    eraseAcross: () => drag(ERASER, [500, 0], [500, 1200]),
    inks: () => [...drawing.strokes.values()].sort(byLayer).map(({ ink }) => ink),
  }
}

function twoArtists() {
  const wave = simulate('gadgets/sketch-pad')
  return { wave, ann: artist(wave.join('Ann')), bob: artist(wave.join('Bob')) }
}

test('any stroke is read back as it was, from two characters a step', () => {
  const point = fc.record({ x: fc.nat(1600), y: fc.nat(1200) })
  fc.assert(
    fc.property(fc.array(point, { minLength: 1, maxLength: 12 }), (corners) => {
      const points = corners.flatMap((to, at) => (at === 0 ? to : stepsBetween(corners[at - 1], to)))
      const stroke = { layer: 7, ink: 5, size: 2, points }
      expect(decode(encode(stroke))).toEqual(stroke)
      expect(encode(stroke).length).toBeLessThan(16 + 2 * points.length)
    }),
  )
})

test('strokes from both sides of a partition stack alike for everyone, under later ones', async () => {
  const { wave, ann, bob } = twoArtists()
  bob.goOffline()
  for (const ink of [0, 1]) bob.draw(ink)
  for (const ink of [2, 3]) ann.draw(ink)
  await wave.settle()
  bob.goOnline()
  await wave.settle()
  ann.draw(4)
  await wave.settle()
  expect([bob.inks(), artist(wave.join('Cy')).inks()]).toEqual([ann.inks(), ann.inks()])
  expect([ann.inks().at(-1), wave.state.size]).toEqual([4, 5])
  expect(summaryOf(ann.gadget, ann.drawing)).toBe('5 strokes by Ann and Bob.')
})

test("a contributor erases only their own strokes, an editor anyone's, and undo puts them back", async () => {
  const { wave, ann, bob } = twoArtists()
  ann.draw(0)
  await wave.settle()
  bob.draw(1)
  bob.eraseAcross()
  expect([bob.inks(), bob.pen.wasRefused]).toEqual([[0], false])
  bob.eraseAcross()
  expect(bob.pen.wasRefused).toBe(true)
  bob.pen.undo()
  await wave.settle()

  ann.drag(ERASER, [500, 150], [800, 150])
  expect(ann.inks()).toEqual([0, 1])
  ann.eraseAcross()
  await wave.settle()
  expect(bob.inks()).toEqual([])
  ann.pen.undo()
  await wave.settle()
  expect(bob.inks()).toEqual([0, 1])

  const [id] = ann.drawing.strokes.keys()
  for (const delta of [{ [`stroke:${ann.id}:x`]: '' }, { [`erased:${id}`]: '1' }])
    await expect(bob.gadget.submitDelta(delta)).rejects.toThrow('A write rule')
})

test("undo takes back one's own last stroke, on another screen too", async () => {
  const { wave, ann, bob } = twoArtists()
  for (const ink of [0, 1]) bob.draw(ink)
  await wave.settle()
  ann.draw(2)
  artist(bob.anotherScreen()).pen.undo()
  await wave.settle()
  expect(ann.inks()).toEqual([0, 2])
})

test('clearing spares a stroke that the editor had not seen, and can be undone', async () => {
  const { wave, ann, bob } = twoArtists()
  for (let i = 0; i < 700; i++) bob.draw(0)
  await wave.settle()
  ann.pen.clear()
  bob.draw(1)
  await wave.settle()
  expect(bob.inks()).toEqual([1])
  ann.pen.undo()
  await wave.settle()
  expect(bob.inks()).toHaveLength(701)
})

test('a stroke that is refused leaves the drawing', async () => {
  const { wave, bob } = twoArtists()
  bob.goOffline()
  bob.draw(0)
  bob.setRole('viewer')
  await wave.settle()
  bob.goOnline()
  await wave.settle()
  expect(bob.inks()).toEqual([])
})

test('an endless scribble goes on as further strokes, and is undone as one', () => {
  const { ann } = twoArtists()
  ann.drag({ ink: 0, size: 0 }, ...Array.from({ length: 50 }, (_, i) => [1600 * (i % 2), 20 * i]))
  expect(ann.inks()).toHaveLength(3)
  ann.pen.undo()
  expect(ann.inks()).toEqual([])
})

test('others see a stroke from one broadcast, until it is in the state', async () => {
  const { wave, ann, bob } = twoArtists()
  const live = new RemoteStrokes(ann.gadget, ann.drawing, () => {})
  bob.pen.down({ ink: 3, size: 0 })
  bob.pen.moveTo({ x: 0, y: 0 })
  bob.gadget.broadcast({ id: 'x', stroke: '<b>' })
  bob.gadget.broadcast(penMessage(bob.pen))
  await wave.settle()
  expect(live.strokes).toEqual([bob.pen.live.stroke])
  bob.pen.up()
  await wave.settle()
  expect([live.strokes, ann.inks()]).toEqual([[], [3]])
})

test.each([
  '',
  '{}',
  '1,9,0,0,0,',
  '1,0,9,0,0,',
  '-1,0,0,0,0,',
  '1e999,0,0,0,0,',
  '1,0,0,0,0,A',
  '1,0,0,0,0,<>',
])('the value %j is no stroke', (value) => expect(decode(value)).toBeUndefined())

test('hostile strokes stay on the sheet, need an owner, and leave the order of later ones alone', async () => {
  const { wave, ann, bob } = twoArtists()
  await bob.gadget.submitDelta({
    [`stroke:${bob.id}:__proto__`]: `999999999999999,5,2,9999,9999,${'__'.repeat(999)}`,
    [`stroke:${bob.id}:long`]: `1,0,0,0,0,${'AA'.repeat(100_000)}`,
    'stroke:nobody': '1,0,0,0,0,',
  })
  await wave.settle()
  ann.draw(1)
  expect(ann.inks()).toEqual([1, 5])
  ann.drag(ERASER, [1600, 1200])
  expect(ann.inks()).toEqual([1])
})
