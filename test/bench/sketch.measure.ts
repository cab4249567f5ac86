import { setTimeout } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { encode, HEIGHT, INKS, onSheet, WIDTH } from '../../gadgets/sketch-pad/stroke.ts'
import { visit } from '../support/browser.ts'
import { person, waveOf } from '../support/people.ts'
import { serverProcess } from '../support/server.ts'
import { percentile, report } from './figures.ts'

const STROKES = 5000
const RUNS = 3
const SECONDS = 4
const MOVE_EVERY_MS = 16
const MOVES_PER_STROKE = 30

let seed = 1
function random() {
  seed = (seed * 48271) % 2147483647
  return seed / 2147483647
}

/** A curve such as a hand makes: 10 to 70 points, and on average a fifth of the sheet long. */
function scribble(layer) {
  let [at, heading, turn] = [{ x: random() * WIDTH, y: random() * HEIGHT }, random() * 7, 0]
  const points = Array.from({ length: 10 + random() * 60 }, () => {
    turn = 0.8 * turn + 0.4 * (random() - 0.5)
    heading += turn
    at = onSheet({ x: at.x + 8 * Math.cos(heading), y: at.y + 8 * Math.sin(heading) })
    return at
  })
  return encode({ layer, ink: layer % INKS.length, size: [0, 0, 1, 1, 1, 1, 2][layer % 7], points })
}

/** Draws loops with the mouse until a time, at a screen's pace. */
async function drawUntil(end, { page }, { x, y, width, height }) {
  while (performance.now() < end) {
    const [left, top] = [x + width * (0.2 + 0.6 * random()), y + height * (0.2 + 0.6 * random())]
    for (let move = 0; move < MOVES_PER_STROKE; move++) {
      const moved = page.mouse.move(left + 40 * Math.cos(move / 8), top + 40 * Math.sin(move / 8))
      await Promise.all([moved, setTimeout(MOVE_EVERY_MS)])
      if (move === 0) await page.mouse.down()
    }
    await page.mouse.up()
  }
}

function frameTimes(duration) {
  return new Promise((resolve) => {
    const times = []
    requestAnimationFrame(function note(now) {
      times.push(now)
      if (now - times[0] < duration) requestAnimationFrame(note)
      else resolve(times.slice(1).map((time, index) => time - times[index]))
    })
  })
}

test('the sketch pad with 5,000 strokes, while another person draws', async () => {
  const server = await serverProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const [bob, pad] = [await wave.admit('Bob'), await wave.add('sketch-pad')]
  const strokes = Array.from({ length: STROKES }, (_, layer) => [
    `stroke:${ann.id}:${layer}`,
    scribble(layer),
  ])
  await ann.must('PATCH', pad.path, Object.fromEntries(strokes))
  report('One stroke in the state, with its key', [strokes.flat().join('').length / STROKES], 'bytes')

  const [hers, his] = [await visit(wave, ann), await visit(wave, bob)]
  const boxes = []
  for (const tab of [hers, his]) {
    await tab.gadget().getByText('5,000 strokes').waitFor()
    await tab.gadget().locator('.paper[aria-busy=false]').hover()
    boxes.push(await tab.gadget().locator('.paper').boundingBox())
  }
  const countOf = async ({ id }) =>
    Object.keys(await pad.state()).filter((key) => key.startsWith(`stroke:${id}`)).length

  for (const [tool, doing] of [
    ['Blue', 'drawing'],
    ['Eraser', 'erasing'],
  ]) {
    await hers.gadget().getByRole('radio', { name: tool }).check()
    const [runs, before] = [[], [await countOf(ann), await countOf(bob)]]
    for (let run = 0; run < RUNS; run++) {
      const end = performance.now() + 1000 * SECONDS
      const [times] = await Promise.all([
        hers.inFrame(pad, frameTimes, 1000 * SECONDS),
        drawUntil(end, hers, boxes[0]),
        drawUntil(end, his, boxes[1]),
      ])
      runs.push(times)
    }
    // The figures mean nothing unless both pens reached the sheet.
    expect(await countOf(ann)).not.toBe(before[0])
    expect(await countOf(bob)).not.toBe(before[1])
    const means = runs.map((times) => times.reduce((sum, time) => sum + time) / times.length)
    report(`Frame time while ${doing} on 5,000 strokes, mean`, means, 'ms', 17)
    report(
      `Frame time while ${doing} on 5,000 strokes, 95th percentile`,
      runs.map((times) => percentile(times, 95)),
      'ms',
    )
  }
})
