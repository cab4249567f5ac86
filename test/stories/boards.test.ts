import { expect, test } from 'vitest'
import { faults } from '../support/accessibility.ts'
import { click, PHONE, visit } from '../support/browser.ts'
import { person, waveOf } from '../support/people.ts'
import { serverInProcess } from '../support/server.ts'

const MARKUP = '<img src=x onerror=alert(1)>'

/** Ann at a desk and Bob on a phone, before one gadget. */
async function pairAt(gadget, phone = {}) {
  const server = await serverInProcess()
  const ann = await person(server, 'Ann')
  const wave = await waveOf(server, ann)
  const [bob, instance] = [await wave.admit('Bob'), await wave.add(gadget)]
  const [desk, hand] = await Promise.all([visit(wave, ann), visit(wave, bob, { ...PHONE, ...phone })])
  return { wave, bob, instance, desk, hand, hers: desk.gadget(), his: hand.gadget() }
}

const faultsIn = async (tab) => faults(await (await tab.frameOf().elementHandle()).contentFrame())

async function pointIn(target, across = 0.5, down = 0.5) {
  const { x, y, width, height } = await target.boundingBox()
  return { x: x + width * across, y: y + height * down }
}

/** Waits until the frame has been painted with the target in it, and so takes input there. */
async function reach(target) {
  const isHovered = (element) => element.matches(':hover')
  await expect.poll(() => target.hover().then(() => target.evaluate(isHovered))).toBe(true)
}

async function fingerOn({ context, page }) {
  const session = await context.newCDPSession(page)
  const send = (type, ...touchPoints) => session.send('Input.dispatchTouchEvent', { type, touchPoints })
  return {
    async drag(from, to) {
      await send('touchStart', from)
      for (const part of [0.25, 0.5, 0.75, 1])
        await send('touchMove', { x: from.x + (to.x - from.x) * part, y: from.y + (to.y - from.y) * part })
    },
    lift: () => send('touchEnd'),
  }
}

test('cards move by finger, keyboard and mouse, and an edit outlives a move', async () => {
  const { bob, instance, desk, hand, hers, his } = await pairAt('task-board')
  const column = (frame, name) => frame.getByRole('region', { name })
  const tasks = (frame, name) => column(frame, name).locator('.task').allTextContents()
  const grip = (frame, task) => frame.getByRole('button', { name: `Move ${task}` })
  await click(hers.getByRole('button', { name: 'Add a card to To do' }))
  await desk.type('Dough\nSauce\n')
  await desk.page.keyboard.press('Escape')
  await hers.getByRole('button', { name: 'Dough', exact: true }).press('Enter')
  await desk.type(' bal')

  const finger = await fingerOn(hand)
  await reach(column(his, 'Doing'))
  await reach(grip(his, 'Sauce'))
  await finger.drag(await pointIn(grip(his, 'Sauce')), await pointIn(column(his, 'Doing')))
  await hers.getByText('Bob is moving this').waitFor()
  await finger.lift()
  await expect.poll(() => tasks(hers, 'Doing')).toEqual(['Sauce'])

  for (const key of ['Space', 'ArrowRight', 'ArrowDown']) await grip(his, 'Dough').press(key)
  await expect.poll(() => his.getByRole('status').textContent()).toBe('Doing, position 2 of 2.')
  await hand.page.keyboard.press('Space')
  await column(his, 'Doing').locator('.grip:focus').waitFor()
  await column(hers, 'Doing').locator('textarea:focus').waitFor()
  await desk.type('ls\tB')
  expect(await faultsIn(desk)).toEqual([])
  await desk.type('\t\t\n')
  await expect.poll(() => tasks(his, 'Doing')).toEqual(['Sauce', 'Dough balls'])
  await his.getByRole('button', { name: 'Dough balls Bob' }).waitFor()

  await reach(hers.getByText('Sauce', { exact: true }))
  const { x, y } = await pointIn(column(hers, 'Done'), 0.5, 0.2)
  await desk.page.mouse.down()
  await desk.page.mouse.move(x, y, { steps: 3 })
  await desk.page.mouse.up()
  await expect.poll(() => tasks(his, 'Done')).toEqual(['Sauce'])

  await hers.getByRole('button', { name: 'Edit the column Done' }).press('Enter')
  await hers.getByRole('button', { name: 'Remove' }).press('Enter')
  await expect.poll(() => tasks(his, 'To do')).toEqual(['Sauce'])
  await hers.locator('h2:focus').waitFor()

  const card = JSON.stringify({ text: MARKUP + 'W'.repeat(5000), addedTo: 'nowhere' })
  await instance.patch(bob, {
    'card:__proto__': card,
    'card:__proto__:at': 'a0',
    'assignee:__proto__': '"gone"',
  })
  await his.getByText(MARKUP).waitFor()
  expect(await faultsIn(hand)).toEqual([])
  const scrolled = () => hand.page.evaluate(() => scrollY)
  await hand.page.setViewportSize({ ...PHONE.viewport, height: 600 })
  await hand.page.evaluate(() => scrollTo(0, 0))
  await reach(his.getByText(MARKUP))
  const [before, from] = [await scrolled(), await pointIn(his.getByText(MARKUP))]
  await finger.drag(from, { ...from, y: from.y - 120 })
  await expect.poll(scrolled).toBeGreaterThan(before)
})

test('a sketch is drawn by finger, mouse and keyboard, and shows alike on both screens', async () => {
  const { wave, bob, instance, desk, hand, hers, his } = await pairAt('sketch-pad', { deviceScaleFactor: 2 })
  const [BLUE, RED, BLANK] = ['28,109,208,255', '209,47,63,255', '0,0,0,0']
  /** The colour at a place on the picture or, on canvas 1, among the unfinished strokes. */
  const colourAt = (frame, place, canvas = 0) =>
    frame
      .locator('canvas')
      .nth(canvas)
      .evaluate(
        (canvas, [x, y]) =>
          canvas
            .getContext('2d')
            .getImageData(x * canvas.width, y * canvas.height, 1, 1)
            .data.join(),
        place,
      )
  const bothShow = (place, colour) =>
    expect.poll(() => Promise.all([colourAt(hers, place), colourAt(his, place)])).toEqual([colour, colour])
  const [herPaper, hisPaper] = [hers, his].map((frame) => frame.getByRole('application'))

  const finger = await fingerOn(hand)
  await herPaper.waitFor()
  await click(his.getByLabel('Blue'))
  await reach(hisPaper)
  await finger.drag(await pointIn(hisPaper, 0.2, 0.6), await pointIn(hisPaper, 0.8, 0.6))
  await expect.poll(() => colourAt(hers, [0.5, 0.6], 1)).toBe(BLUE)
  expect([await hers.locator('.cursor').textContent(), await instance.state()]).toEqual(['Bob', {}])
  await finger.lift()
  await bothShow([0.5, 0.6], BLUE)

  await hers.getByLabel('Red').press('Space')
  for (const key of ['Space', ...Array(6).fill('ArrowDown'), 'Space']) await herPaper.press(key)
  await bothShow([0.5, 0.6], RED)
  await his.getByText('2 strokes by Ann and Bob.').waitFor()

  await click(hers.getByRole('radio', { name: 'Eraser' }))
  const { x, y } = await pointIn(herPaper, 0.5, 0.52)
  await desk.page.mouse.click(x, y)
  await bothShow([0.5, 0.6], BLUE)
  await bothShow([0.5, 0.52], BLANK)
  await click(hers.getByRole('button', { name: 'Undo' }))
  await bothShow([0.5, 0.6], RED)

  await instance.patch(bob, {
    [`stroke:${bob.id}:under`]: `0,4,2,400,720,${'_f'.repeat(999)}`,
    [`stroke:${bob.id}:__proto__`]: MARKUP,
    caption: JSON.stringify(MARKUP + 'W'.repeat(5000)),
  })
  await hand.inFrame(instance, () => gadget.broadcast({ x: -1e300, y: 1e300, id: '', stroke: 'red;' }))
  await bothShow([0.9, 0.6], RED)
  await bothShow([0.4, 0.6], BLUE)
  expect(await faultsIn(hand)).toEqual([])
  await wave.setRole(bob, 'viewer')
  await his.getByText(MARKUP).waitFor()
  expect(await faultsIn(hand)).toEqual([])
})

test('a table takes a paste, is edited from both screens, sorts for one of them, and is copied out', async () => {
  const { bob, instance, desk, hand, hers, his } = await pairAt('shared-table')
  const cell = (frame, name) => frame.getByRole('gridcell', { name, exact: true })
  const dishes = (frame) => frame.locator('td:first-child .text').allTextContents()
  const clipboard = (type, text = '') =>
    hers.locator(':focus').evaluate(
      (target, [type, text]) => {
        const clipboardData = new DataTransfer()
        clipboardData.setData('text/plain', text)
        target.dispatchEvent(new ClipboardEvent(type, { clipboardData, bubbles: true, cancelable: true }))
        return clipboardData.getData('text/plain')
      },
      [type, text],
    )

  await cell(hers, 'New row').focus()
  await clipboard('paste', 'Dish\tPrice\tNote\r\nSoup\t10\t"hot\nand ""thick"""\r\nPizza\t9\t=1+1\r\n')
  await reach(cell(his, 'Soup'))
  await click(his.getByRole('button', { name: 'Sort by Price' }), 'tap')
  await expect.poll(() => dishes(his)).toEqual(['Pizza', 'Soup', 'New row'])
  expect(await his.locator('[aria-sort=ascending]').textContent()).toBe('Price')
  await click(cell(his, 'Soup'), 'tap')
  await click(his.locator('td:focus'), 'tap')
  await his.locator('textarea:focus').waitFor()
  await hand.type(' of')

  for (const key of ['ArrowDown', 'ArrowRight']) await desk.page.keyboard.press(key)
  await desk.type('2.5\n')
  await cell(his, '2.5').waitFor()
  expect(await dishes(his)).toEqual(['Pizza', 'Soup', 'New row'])
  expect(await faultsIn(hand)).toEqual([])
  await hand.type(' leeks\n')
  await expect.poll(() => dishes(his)).toEqual(['Soup of leeks', 'Pizza', 'New row'])
  await cell(hers, 'Soup of leeks').waitFor()

  await desk.page.keyboard.press('Control+a')
  expect(await clipboard('copy')).toBe(
    'Dish\tPrice\tNote\nSoup of leeks\t2.5\t"hot\nand ""thick"""\nPizza\t9\t\'=1+1',
  )
  await hers.getByRole('button', { name: 'Copy table' }).press('Enter')
  await click(cell(hers, 'New row'))
  await desk.page.keyboard.press('Control+v')
  await expect
    .poll(() => dishes(hers))
    .toEqual(['Soup of leeks', 'Pizza', 'Dish', 'Soup of leeks', 'Pizza', 'New row'])

  const text = JSON.stringify(MARKUP + 'W'.repeat(5000))
  await instance.patch(bob, {
    'table:row:__proto__': '-1',
    'table:cell:__proto__:A': text,
    'table:column:B': '[]',
  })
  await his.getByText(MARKUP).waitFor()
  expect(await faultsIn(hand)).toEqual([])
})
