import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { expect, test } from 'vitest'
import { faults } from '../../../test/support/accessibility.ts'
import { click, PHONE, visit } from '../../../test/support/browser.ts'
import { scratchFolder } from '../../../test/support/folders.ts'
import { person, waveOf } from '../../../test/support/people.ts'
import { serverInProcess, wavehost } from '../../../test/support/server.ts'
import { AWKWARD, UNDRAWABLE } from './geometry.ts'

async function packed() {
  const file = join(scratchFolder(), 'globe.zip')
  const project = fileURLToPath(new URL('..', import.meta.url))
  const { code, stderr } = await wavehost(['pack', project, '--out', file], {
    env: { NODE_ENV: 'production' },
  }).exited
  if (code !== 0) throw new Error(stderr)
  return readFileSync(file)
}

/** Someone at the globe. Spots on it are given in pixels from its centre. */
async function atGlobe(wave, who, instance, options) {
  const tab = await visit(wave, who, { reducedMotion: 'reduce', ...options })
  const gadget = tab.gadget(instance)
  const surface = gadget.getByRole('application')
  const button = (name) => gadget.getByRole('button', { name, exact: typeof name === 'string' })
  await button('Zoom in').waitFor()

  async function spot([x, y]) {
    const box = await surface.boundingBox()
    return { x: box.x + box.width / 2 + x, y: box.y + box.height / 2 + y }
  }
  return {
    tab,
    gadget,
    surface,
    button,
    spot,
    rows: () => gadget.locator('.summary small').allTextContents(),
    captions: () => gadget.locator('.captions bdi:visible').allTextContents(),
    async click(offset) {
      const { x, y } = await spot(offset)
      await tab.page.mouse.click(x, y)
    },
    async keys(...keys) {
      for (const key of keys) await tab.page.keyboard.press(key)
    },
    /** What the screen shows at each spot: a line's or a dot's ink, an area's wash of it, land, sea or nothing. */
    async sees(...offsets) {
      const png = await tab.page.screenshot({ clip: await surface.boundingBox() })
      const colours = await tab.page.evaluate(
        async ([base64, offsets]) => {
          const image = await createImageBitmap(
            new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]),
          )
          const context = new OffscreenCanvas(image.width, image.height).getContext('2d')
          context.drawImage(image, 0, 0)
          return offsets.map(([x, y]) => [
            ...context.getImageData(image.width / 2 + x, image.height / 2 + y, 1, 1).data,
          ])
        },
        [png.toString('base64'), offsets],
      )
      return colours.map(([red, green, blue]) => {
        if (green < 70 && red > 170) return 'ink'
        if (red > green + 45 || green < Math.min(red, blue) - 5) return 'wash'
        if (blue < green) return 'land'
        return blue > red + 40 ? 'sea' : 'nothing'
      })
    },
    /** The names of the scripts that the frame's workers have loaded. */
    async workerScripts() {
      const loaded = () => performance.getEntriesByType('resource').map(({ name }) => name.split('/').at(-1))
      return (await Promise.all(tab.page.workers().map((worker) => worker.evaluate(loaded)))).flat()
    },
  }
}

test('Cesium runs in the sandbox, with its workers and imagery, for two people who draw on one globe', async () => {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const bob = await wave.admit('Bob', 'editor')
  const globe = await wave.addFile(await packed(), 'globe.zip')
  const [hers, his] = await Promise.all([atGlobe(wave, ann, globe), atGlobe(wave, bob, globe, PHONE)])

  // The globe is a plain blue until a worker has built its mesh and the imagery has come. This is the Sahara.
  for (const screen of [hers, his]) await expect.poll(() => screen.sees([0, 0])).toEqual(['land'])

  // Ann draws a line and an area by mouse, and Bob places a point by keyboard.
  await click(hers.button('Line'))
  for (const corner of [
    [-100, 0],
    [-40, 0],
  ])
    await hers.click(corner)
  await click(hers.button('Finish'))
  await hers.gadget.getByLabel('Label').fill('<b>Caravan</b>')
  await hers.keys('Enter')
  await click(hers.button('Area'))
  for (const corner of [
    [30, -60],
    [110, 0],
    [30, 60],
  ])
    await hers.click(corner)
  await click(hers.button('Finish'))
  await expect.poll(his.rows).toHaveLength(2)
  await his.button('Point').press('Enter')
  await his.keys('Enter')
  await expect.poll(hers.rows).toEqual(['Line placed by you', 'Area placed by you', 'Point placed by Bob'])
  await expect.poll(() => hers.sees([0, 0])).toEqual(['ink'])

  // Only workers build the shapes that come from someone else.
  await expect.poll(() => his.sees([-50, 0], [45, 0])).toEqual(['ink', 'wash'])
  expect(await his.workerScripts()).toEqual(
    expect.arrayContaining(['createPolylineGeometry.js', 'createPolygonGeometry.js', 'combineGeometry.js']),
  )
  expect(await his.captions()).toEqual(['<b>Caravan</b>'])

  // Bob sees Ann's drag of the area before it is saved.
  const before = await globe.state()
  const from = await hers.spot([60, 0])
  const to = await hers.spot([-10, -90])
  await hers.tab.page.mouse.move(from.x, from.y)
  await hers.tab.page.mouse.down()
  let wiggle = 0
  await expect
    .poll(() => hers.tab.page.mouse.move(to.x + (wiggle++ % 2), to.y).then(his.captions))
    .toContain('Ann is moving this area')
  expect(await globe.state()).toEqual(before)
  await hers.tab.page.mouse.up()
  await expect.poll(globe.state).not.toEqual(before)
  await expect.poll(() => his.sees([45, 0], [-10, -70])).toEqual(['land', 'wash'])

  // Bob drags his point with a finger.
  const touch = await his.tab.context.newCDPSession(his.tab.page)
  for (const [type, offsets] of [
    ['touchStart', [[0, 0]]],
    ['touchMove', [[0, 30]]],
    ['touchMove', [[0, 60]]],
    ['touchEnd', []],
  ])
    await touch.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: await Promise.all(offsets.map(his.spot)),
    })
  await expect.poll(() => hers.sees([0, 0])).toEqual(['land'])
  expect(await faults(his.tab.page.frames()[1])).toEqual([])

  // When Ann deletes the point, Bob's keyboard goes from its row to the globe.
  await his.gadget.getByLabel('Label').focus()
  await click(hers.button(/^Unnamed point/))
  await click(hers.button('Delete'))
  await expect.poll(his.rows).toEqual(['Line placed by Ann', 'Area placed by Ann'])
  expect(await his.surface.evaluate((surface) => surface === document.activeElement)).toBe(true)

  // After the worst that Bob can write, Ann's globe still turns and draws.
  const hostile = [...AWKWARD, ...UNDRAWABLE].flatMap(([name, kind, path]) => [
    [`shape:${name}`, JSON.stringify({ kind, at: 0 })],
    [`path:${name}`, typeof path === 'string' ? path : JSON.stringify(path)],
    [`label:${name}`, JSON.stringify(name)],
  ])
  expect((await globe.patch(bob, Object.fromEntries(hostile))).status).toBeLessThan(300)
  await expect.poll(hers.rows).toHaveLength(2 + AWKWARD.length)
  for (const name of ['over the antimeridian', 'round a pole']) {
    await hers.button(`Fly to ${name}`).press('Enter')
    await expect.poll(hers.captions).toContain(name)
    await expect.poll(() => hers.sees([10, 20])).toEqual(['wash'])
  }

  for (const { tab } of [hers, his])
    expect([await tab.log(globe), await tab.alerts()]).toEqual([['Nothing has been logged in this tab.'], ''])

  // Without WebGL, Bob is told so, and still has the list.
  await his.tab.context.addInitScript(() => {
    HTMLCanvasElement.prototype.getContext = () => null
  })
  await his.tab.page.reload()
  expect(await his.gadget.getByRole('alert').textContent()).toContain('needs WebGL')
  expect(await his.rows()).toHaveLength(2 + AWKWARD.length)
})
